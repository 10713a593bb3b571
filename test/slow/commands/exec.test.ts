// Other languages' build tools, under `build exec`.
import { realpathSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { routeOf } from "../../../src/store/recipe-schema.ts";
import { project, start } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { HOST_ARCH, testPackage } from "../../support/debian-tool.ts";
import { scratch } from "../../support/scratch.ts";
import { NODE, startOnWindows, startWindowsHost } from "../../support/windows-host.ts";

const CPU = '#ifdef __aarch64__\nconst char *cpu(void) { return "aarch64"; }\n#endif\n';

/** Go's own programs are static, so they need no libraries. */
async function goRoot() {
  const source = { release: "trixie", arch: HOST_ARCH, debian: ["golang-1.24-go", "golang-1.24-src"] };
  const route = routeOf({ sources: [{ ...source, drop: ["usr/share/go-1.24/test"] }] });
  return join(await testPackage("go", route), "usr/lib/go-1.24");
}

test("cgo builds a program for arm64 under exec, and it runs", async () => {
  const GOROOT = await goRoot();
  const PATH = `${GOROOT}/bin${delimiter}${process.env.PATH}`;
  const offline = { GOPROXY: "off", GOTOOLCHAIN: "local", GOENV: "off", GOFLAGS: "" };
  const demo = project(
    {
      "go.mod": "module demo\n\ngo 1.24\n",
      "cpu.c": CPU,
      "main.go": `package main
        // #cgo LDFLAGS: -lm
        // #include <math.h>
        // const char *cpu(void);
        import "C"
        import "runtime"
        func main() { println(runtime.GOARCH, C.GoString(C.cpu()), int(C.cbrt(343.5))) }\n`,
    },
    { name: "my dir", env: { ...offline, GOROOT, PATH, GOCACHE: scratch(), GOPATH: scratch() } },
  );
  await demo.ok("exec -t linux-glibc-arm64 -- go build -o app");
  expect(readBinary(demo.path("app"))).toMatchObject({ machine: 183, needed: expect.arrayContaining(["libm.so.6"]) });
  const { stderr } = await demo.ok(["exec", "-q", "-t", "linux-glibc-arm64", "--", "sh", "-c", '"$CROSSWAY_RUN" app']);
  expect(stderr).toBe("arm64 aarch64 7\n");
});

/** Cargo's settings that take crates from Debian's packages, and not from the network. */
async function debianCrates(...names) {
  const source = {
    release: "trixie",
    arch: HOST_ARCH,
    debian: names.map((name) => `librust-${name}-dev`),
    depends: true,
  };
  const root = await testPackage("crates", routeOf({ sources: [{ ...source, keep: "usr/share/cargo" }] }));
  return `[source.crates-io]\nreplace-with = "debian"
[source.debian]\ndirectory = ${JSON.stringify(join(root, "usr/share/cargo/registry"))}\n`;
}

test("Cargo and its cc crate build a program for arm64 under exec, and cargo run starts it", async () => {
  const rust = await condaPrefix("rust=1.94", "rust-std-aarch64-unknown-linux-gnu");
  const demo = project(
    {
      ".cargo/config.toml": await debianCrates("cc"),
      "Cargo.toml": '[package]\nname = "app"\nversion = "0.1.0"\nedition = "2021"\n[build-dependencies]\ncc = "1"\n',
      "build.rs": 'fn main() { cc::Build::new().file("cpu.c").compile("cpu"); }\n',
      "cpu.c": CPU,
      "src/main.rs": `use std::{env::consts::ARCH, ffi::{c_char, CStr}};
        extern "C" { fn cpu() -> *const c_char; }
        fn main() { println!("{ARCH} {:?}", unsafe { CStr::from_ptr(cpu()) }); }\n`,
    },
    { name: "my dir", env: { PATH: `${rust}/bin${delimiter}${process.env.PATH}`, CARGO_HOME: scratch() } },
  );
  expect(await demo.output("exec -t linux-glibc-arm64 -- cargo run --offline")).toBe('aarch64 "aarch64"\n');
});

test("node-gyp builds an addon under exec: one for arm64, and those that this Node and Windows' load", async () => {
  const nodeFolder = join(realpathSync(process.execPath), "../..");
  const demo = project({
    "binding.gyp": '{"targets": [{"target_name": "addon", "sources": ["addon.cpp"]}]}',
    "addon.cpp": `#include <node_api.h>\n#include <string>
      NAPI_MODULE_INIT() {
        napi_value text;
        napi_create_string_utf8(env, std::to_string(42).c_str(), NAPI_AUTO_LENGTH, &text);
        return text;
      }\n`,
    "package.json": '{"scripts": {"make": "node-gyp rebuild"}}',
  });
  const addon = demo.path("build/Release/addon.node");
  const make = (target) => demo.ok(["exec", "-t", target, "--", "npm", "run", "make", "--", `--nodedir=${nodeFolder}`]);
  await make("linux-glibc-arm64");
  expect(readBinary(addon)).toMatchObject({ machine: 183 });
  await make("linux-glibc-x86_64");
  expect(await start([process.execPath, "-p", "require(process.argv[1])", addon]).done).toMatchObject({
    stdout: "42\n",
  });
  await make("windows-gnu-x86_64");
  onTestFinished(await startWindowsHost());
  const loading = startOnWindows([NODE, "-p", "require(process.argv[1])", `Z:${addon}`]);
  expect(await loading.done).toEqual({ status: 0, stdout: "42\n", stderr: "" });
});
