import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { printing, project, start } from "../../support/cli.ts";

const ARM = "linux-glibc-arm64";

describe("env and exec", () => {
  test("give one-word compilers that are silent, keep any argument, and work outside a project", async () => {
    const folder = project({
      "a b.c": "#include <stdio.h>\nint main(void) { puts(TEXT); }",
      "more.cpp": '#include <iostream>\nint main() { std::cout << "c++\\n"; }',
      "plain.s": "",
    });
    const script = `set -e
      $CC -Werror -c "a b.c" '-DTEXT="it'"'"'s $HOME *"' -o a.o
      $CC -Werror -c plain.s
      $CC -Werror a.o -o first
      $CXX -Werror more.cpp -o second
      $STRIP first
      ./first
      "$CROSSWAY_RUN" second
      exit 7`;
    await folder.ok(`package install ${ARM} binfmt`);
    const { status, stdout, stderr } = await folder.build(["exec", "-q", "-t", ARM, "--", "sh", "-c", script]);
    expect({ status, stdout, stderr }).toEqual({ status: 7, stdout: "it's $HOME *\nc++\n", stderr: "" });
    expect(readBinary(folder.path("first")).machine).toBe(183);
    expect((await folder.build(`exec -t ${ARM} -- no-such-command`)).status).toBe(127);
    expect((await folder.build(`exec -t ${ARM} make`)).status).toBe(2);
  });

  test("obey the project's switches", async () => {
    const demo = project({ "build.yaml": "settings: {rtti: false}", "a.cpp": "#ifdef __GXX_RTTI\n#error\n#endif\n" });
    await demo.ok(["exec", "--", "sh", "-c", "$CXX -fsyntax-only a.cpp"]);
  });

  test("exec --locked starts nothing while build.lock lacks a package, and never changes it", async () => {
    const empty = '{"format": 1, "dependencies": {}, "packages": {}}';
    const demo = project({ "build.yaml": "name: demo", "build.lock": empty, "main.c": printing("hi") });
    const exec = (script, ...flags) =>
      demo.build(["exec", "-t", ARM, ...flags, "--", "sh", "-c", `echo ran; ${script}`]);
    const lock = () => readFileSync(demo.path("build.lock"), "utf8");
    const lacks = (name) => expect.stringContaining(`build.lock lacks the package ${name}`);
    expect(await exec("$CC main.c", "--locked")).toMatchObject({ status: 1, stdout: "", stderr: lacks("") });
    expect(lock()).toBe(empty);
    expect((await exec("$CC main.c")).status).toBe(0);
    const withCompiler = lock();
    expect(await exec("$CC main.c", "--locked")).toMatchObject({ status: 0, stdout: "ran\n" });
    // A wrapper fetches the runner, and is bound by the lock too.
    expect(await exec('"$CROSSWAY_RUN" a.out', "--locked")).toMatchObject({ status: 126, stderr: lacks("qemu") });
    expect(lock()).toBe(withCompiler);
  });

  test("print the same environment for each shell, and the files for CMake and Meson", async () => {
    const folder = project({}, { env: { PKG_CONFIG_PATH: "/host" } });
    const described = await folder.json(`env -t ${ARM}`);
    expect(described).toMatchObject({
      cmakeToolchainFile: expect.stringMatching(/toolchain\.cmake$/),
      mesonCrossFile: expect.stringMatching(/meson\.ini$/),
      env: { GOARCH: "arm64", CARGO_BUILD_TARGET: "aarch64-unknown-linux-gnu", npm_config_arch: "arm64" },
      unset: expect.arrayContaining(["PKG_CONFIG_PATH"]),
    });
    const script = `${await folder.output(`env -t ${ARM}`)}echo "$CC$PKG_CONFIG_PATH"; $CC -dumpmachine`;
    const { stdout } = await start(["sh", "-c", script], { env: folder.env }).done;
    expect(stdout).toBe(`${described.env.CC}\naarch64-unknown-linux-gnu\n`);
    expect(await folder.output(`env -t ${ARM} --format fish`)).toContain(`set -gx CC '${described.env.CC}';`);
    expect(await folder.output(`env -t ${ARM} --format powershell`)).toContain(`$env:CC = '${described.env.CC}'`);
    expect((await folder.build("env -t all")).status).toBe(2);
  });
});
