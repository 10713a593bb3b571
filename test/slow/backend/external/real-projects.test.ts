import { expect, test } from "vitest";
import { googletest, upstream } from "../../../support/debian-source.ts";
import { allPassed, snapshot, statuses } from "../../../support/project-results.ts";

const ARM = "linux-glibc-arm64";
const WINDOWS = "windows-gnu-x86_64";
/** Stands for a host that has none of the build tools. */
const env = { CROSSWAY_BUILD_TOOLS: "store" };

async function expectPassing(copy, targets, count) {
  const before = snapshot(copy.root);
  const result = statuses(JSON.parse(await copy.output(`test -t ${targets} --json`, { env })));
  expect(result).toEqual(allPassed(targets, Object.keys(result[targets[0]])));
  expect(Object.keys(result[targets[0]])).toHaveLength(count);
  expect(snapshot(copy.root)).toEqual(before);
}

test("googletest builds with the store's CMake, and its samples pass on arm64 and Windows", async () => {
  const copy = await googletest({ "build.yaml": "cmake: [-Dgtest_build_samples=ON, -DBUILD_GMOCK=OFF]\n" });
  const { targets } = await copy.json(`compile -t ${ARM},${WINDOWS}`, { env });
  // Its CMake code does not register the samples with CTest.
  for (const { name: target, products, error } of targets) {
    const samples = products.filter(({ name }) => name.startsWith("sample"));
    expect(samples, error?.message).toHaveLength(10);
    for (const { name } of samples)
      expect(await copy.output(`run ${name} -t ${target}`, { env })).toContain("[  PASSED  ]");
  }
});

// Its script compares output with LF endings, so it cannot pass on Windows.
test("inih builds with the store's Meson and Python, and passes its tests on arm64", async () => {
  await expectPassing(await upstream("libinih"), [ARM], 16);
});

test("libyaml builds from configure.ac with the store's autotools, and passes on arm64 and Windows", async () => {
  await expectPassing(await upstream("libyaml", { "build.yaml": "adapter: autotools\n" }), [ARM, WINDOWS], 2);
});
