import { describe, expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { upstream } from "../../../support/debian-source.ts";
import { allPassed, snapshot, statuses } from "../../../support/project-results.ts";

const ARM = "linux-glibc-arm64";
const WINDOWS = "windows-gnu-x86_64";
const AGREES = "int probed(void);\nint main(void) { return probed() != sizeof(long); }\n";

describe("an autotools project", () => {
  test("needs only configure.ac, runs its probes, reports a result for each of its TESTS, and obeys --fail-fast", async () => {
    const demo = project(
      {
        "configure.ac": `AC_INIT([demo], [1])
AM_INIT_AUTOMAKE([foreign no-dependencies])
AC_PROG_CC
AC_RUN_IFELSE([AC_LANG_PROGRAM([], [return sizeof(long);])], [size=0], [size=$?], [size=1])
AC_DEFINE_UNQUOTED([SIZE], [$size])
AC_CONFIG_FILES([Makefile tests/Makefile later/Makefile])
AC_OUTPUT\n`,
        "Makefile.am": "SUBDIRS = tests later\n",
        "later/Makefile.am": "TESTS = last\nLOG_COMPILER = sh\n",
        "later/last": "exit 0",
        "tests/Makefile.am": `check_PROGRAMS = agrees
agrees_SOURCES = agrees.c probed.c
TESTS = agrees script.sh skips.sh fails.sh
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = sh\n`,
        "tests/agrees.c": AGREES,
        "tests/probed.c": "int probed(void) { return SIZE; }",
        "tests/script.sh": "./agrees",
        "tests/skips.sh": "exit 77",
        "tests/fails.sh": "echo the reason; exit 1",
      },
      { name: "my dir" },
    );
    const before = snapshot(demo.root);
    const result = await demo.json(`test -t ${ARM} -j 1`);
    expect(statuses(result)[ARM]).toEqual({
      "tests/agrees": "passed",
      "tests/script.sh": "passed",
      "tests/skips.sh": "skipped",
      "tests/fails.sh": "failed",
      "later/last": "passed",
    });
    const stopped = await demo.json(`test --fail-fast -t ${ARM} -j 1`);
    expect(stopped.targets[0].tests.slice(3)).toMatchObject([
      { name: "tests/fails.sh", status: "failed" },
      { name: "later/last", status: "skipped", message: "stopped by --fail-fast" },
    ]);
    expect(result.targets[0].tests[3].stdout).toContain("the reason");
    expect(statuses(await demo.json(`test tests/agrees -t ${ARM}`))).toEqual(allPassed([ARM], ["tests/agrees"]));
    expect(snapshot(demo.root)).toEqual(before);
  });

  test("zlib passes its tests through its configure on arm64 and Windows", async () => {
    const zlib = await upstream("zlib", { "build.yaml": "adapter: autotools\n" });
    const result = await zlib.json(`test -t ${ARM},${WINDOWS}`);
    expect(statuses(result)).toEqual(allPassed([ARM, WINDOWS], ["check"]));
    expect(result.targets[0].tests[0].stdout).toContain("zlib shared test OK");
  });
});
