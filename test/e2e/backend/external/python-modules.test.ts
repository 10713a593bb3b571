// What Python's build tools get under `build exec`. The slow suite runs the real ones.
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { readBinary } from "../../../../src/binary/read.ts";
import { project } from "../../../support/cli.ts";

const FILES = {
  "m.c": "int answer(void) { return 42; }\n",
  "venv/python3": "#!/bin/sh\necho .cpython-312-x86_64-linux-gnu.so\necho $PWD/venv\n",
  "venv/pip": '#!/bin/sh\necho "$_PYTHON_HOST_PLATFORM $SETUPTOOLS_EXT_SUFFIX"\n',
  "venv/libc.so": "this machine's",
  "linux/Python.h": "",
  "linux/pyconfig.h": "#define SIZEOF_VOID_P 8\n",
  "windows/Python.h": "",
  "windows/pyconfig.h": "#define MS_WINDOWS\n",
};
const shell = (demo, target, line) => demo.build(["exec", "-q", "-t", target, "--", "sh", "-c", line]);

test.each([
  ["linux-glibc-arm64", {}, "linux-aarch64 .cpython-312-aarch64-linux-gnu.so"],
  ["linux-musl-x86_64", {}, "musllinux_1_2-x86_64 .cpython-312-x86_64-linux-musl.so"],
  ["windows-gnu-x86_64", {}, "win-amd64 .cp312-win_amd64.pyd"],
  ["linux-glibc-arm64", { _PYTHON_HOST_PLATFORM: "mine" }, "mine .cpython-312-aarch64-linux-gnu.so"],
  ["host", { _PYTHON_HOST_PLATFORM: "win-amd64", CROSSWAY_TARGET_NAME: "windows-gnu-x86_64" }, " "],
])("pip for %s with %j is told %j", async (target, env, expected) => {
  const demo = project(FILES, { env });
  expect(await demo.output(`exec -t ${target} -- venv/pip`)).toBe(`${expected}\n`);
});

test("a module is not linked under the name of another machine or Python", async () => {
  const demo = project({ ...FILES, "build/lib.linux-aarch64-cpython-313/.keep": "" });
  const link = (name) => shell(demo, "linux-glibc-arm64", `$CC -Ilinux -shared -fPIC m.c -o ${name}`);
  const folder = "build/lib.linux-aarch64-cpython-313";
  for (const [name, cause] of [
    ["m.cpython-313-x86_64-linux-gnu.so", "must end in -aarch64-linux-gnu.so"],
    [`${folder}/m.cpython-312-aarch64-linux-gnu.so`, "another version of Python"],
  ]) {
    expect(await link(name)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
    expect(existsSync(demo.path(name))).toBe(false);
  }
  for (const name of [`${folder}/m.cpython-313-aarch64-linux-gnu.so`, "m.abi3.so"])
    expect(await link(name)).toMatchObject({ status: 0 });
});

test.each(["windows-gnu-x86_64", "wasm32-wasi"])(
  "the headers of a 64-bit Linux Python are refused for %s",
  async (target) => {
    const { status, stderr } = await shell(project(FILES), target, "$CC -I linux -c m.c");
    expect([status, stderr]).toEqual([1, expect.stringContaining(`in linux are for another machine than ${target}`)]);
  },
);

test("a module is linked without the libraries of this machine's Python", async () => {
  const demo = project(FILES);
  const line = '$CC -shared -fPIC m.c -L"$PWD/venv" -Wl,-rpath,"$PWD/venv" -o m$SETUPTOOLS_EXT_SUFFIX';
  const env = { PATH: `${demo.path("venv")}:${process.env.PATH}` };
  await demo.ok(["exec", "-t", "linux-musl-x86_64", "--", "sh", "-c", line], { env });
  expect(readBinary(demo.path("m.cpython-312-x86_64-linux-musl.so")).searchPath).toEqual([]);
});

test("the target's own Python headers may come first", async () => {
  expect((await shell(project(FILES), "windows-gnu-x86_64", "$CC -Iwindows -Ilinux -c m.c")).status).toBe(0);
});

test("a compiled musl wheel that lost its platform fails the command that wrote it", async () => {
  const demo = project({ "dist/old-1-cp312-none-any.whl": "" });
  expect((await shell(demo, "linux-musl-x86_64", "touch dist/pure-1-py3-none-any.whl")).status).toBe(0);
  expect(await shell(demo, "linux-musl-x86_64", "touch dist/m-1-cp312-none-any.whl")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--platform-tag musllinux_1_2_x86_64"),
  });
});
