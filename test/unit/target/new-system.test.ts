// A system that no code knows of must get its build from data alone.
import { expect, test } from "vitest";
import { cmakePlatform, cmakeToolchain, mesonMachine } from "../../../src/backend/external/wrappers/cross-files.ts";
import { languageVariables } from "../../../src/backend/external/wrappers/languages.ts";
import { Planner } from "../../../src/plan/plan.ts";
import { linkProducts } from "../../../src/plan/products.ts";
import { loadProject } from "../../../src/project/load/load.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { hostOf } from "../../../src/system/host.ts";
import { ProfileCatalog } from "../../../src/target/catalog.ts";
import { platformSchema } from "../../../src/target/platform.ts";
import { resolveTargets, selectorOf } from "../../../src/target/resolve.ts";
import { toolNamesOf } from "../../../src/target/tool-names.ts";
import { chooseRoute, prepareToolchain } from "../../../src/toolchain/prepare.ts";
import { scratch } from "../../support/scratch.ts";

const project = (format) => `
products:
  core: {kind: shared, sources: [core.c]}
  app: {sources: [main.c, app.ld, app.rc], uses: [core], frameworks: [Media]}
profiles:
  aurora:
    os: aurora
    abi: newlib
    arch: m68k
    format: ${format}
    triple: m68k-acme-aurora
    programSuffix: .run
    toolchains: [{name: acme, compiler: gcc, tools: {cc: [acme-cc], ar: [acme-ar]}}]
    platform:
      names: {cmakeSystem: Aurora, goSystem: aurora9, rustSystem: "unknown-{os}-{abi}"}
      cmakePlatformVariables: [AURORA, UNIX]
      extraSourceKinds: [ld]
      hasFrameworks: true
      byArch:
        m68k: {endian: big, names: {cmakeCpu: mc68000, goCpu: m68}}
        arm64: {names: {cmakeCpu: other}}`;

function open(yaml, name) {
  const env = { PATH: "", CROSSWAY_CACHE_DIR: scratch({}) };
  const context = createContext({ host: hostOf("linux", "x86_64"), env });
  const files = { "build.yaml": yaml, "main.c": "int main() {}", "core.c": "", "app.ld": "", "app.rc": "" };
  const loaded = loadProject(scratch(files), context.witness);
  return { context, project: loaded, target: resolveTargets(loaded, { targets: [name] }, context)[0] };
}

async function planFor(format) {
  const { context, project: loaded, target } = open(project(format), "aurora");
  const store = new Store(context);
  const toolchain = await prepareToolchain(await chooseRoute(target, store), [], loaded.root, store);
  const selector = selectorOf(target, "Release");
  const products = linkProducts(loaded, target, selector, context);
  const request = { project: loaded, selector, toolchain, config: "Release", folder: "out", isImmutable: () => false };
  const plan = { actions: [], compiles: [], database: [], programs: new Map(), products: [] };
  const planner = new Planner({ ...request, witness: context.witness }, plan, products);
  for (const product of products) await planner.addProduct(product);
  const command = ({ argv }) => argv.filter((word) => !word.startsWith("-ffile-prefix-map")).join(" ");
  return { toolchain, commands: plan.actions.map(command) };
}

test("the profile and its object format decide every command", async () => {
  expect((await planFor("elf")).commands).toEqual([
    "acme-cc -O2 -DNDEBUG -fPIC -MD -MF out/obj/core/core.c.o.d -c core.c -o out/obj/core/core.c.o",
    "acme-cc -shared -Xlinker -soname -Xlinker libcore.so -o out/lib/libcore.so out/obj/core/core.c.o",
    "acme-cc -O2 -DNDEBUG -MD -MF out/obj/app/main.c.o.d -c main.c -o out/obj/app/main.c.o",
    "acme-cc -Wl,-rpath,$ORIGIN -Wl,-rpath,$ORIGIN/../lib -framework Media -T app.ld -o out/bin/app.run out/obj/app/main.c.o out/lib/libcore.so",
  ]);
});

test.each([
  ["pe", "-shared -Xlinker --out-implib -Xlinker out/lib/libcore.dll.a -o out/bin/core.dll"],
  ["macho", "-shared -Xlinker -install_name -Xlinker @rpath/libcore.dylib -o out/lib/libcore.dylib"],
])("the same system can have the format %s", async (format, words) => {
  expect((await planFor(format)).commands[1]).toBe(`acme-cc ${words} out/obj/core/core.c.o`);
});

test("other build tools get the names that the profile gives", async () => {
  const { toolchain } = await planFor("elf");
  const wrappers = { folder: "/wrappers", toolchain, tools: {}, prefixes: [], isCross: true, canRun: false };
  expect(cmakeToolchain(wrappers)).toContain("set(CMAKE_SYSTEM_NAME Aurora)\nset(CMAKE_SYSTEM_PROCESSOR mc68000)");
  expect(cmakePlatform(toolchain)).toContain("set(AURORA 1)\nset(UNIX 1)\nset(CMAKE_EXECUTABLE_SUFFIX .run)");
  expect(mesonMachine(wrappers)).toContain("system = 'aurora'\ncpu_family = 'm68k'\ncpu = 'm68k'\nendian = 'big'");
  expect(languageVariables(wrappers)).toMatchObject({
    GOOS: "aurora9",
    GOARCH: "m68",
    CARGO_BUILD_TARGET: "m68k-unknown-aurora-newlib",
  });
});

test("a misspelt fact is refused", () => {
  expect(() => open("profiles: {mine: {extends: wasm, platform: {ignoreCase: true}}}", "mine")).toThrow(
    /unknown key "ignoreCase"/,
  );
});

test.each([
  "{os: linux, abi: musl, arch: armhf, format: elf, triple: arm-linux-musleabihf, toolchains: [{name: own}]}",
  "{extends: linux-glibc-armhf, abi: musl, triple: arm-linux-musleabihf, tripleSystem: linux-musleabihf, toolchains: [{name: own}]}",
])("a project's profile gets the facts of its os, abi and arch: %s", (profile) => {
  const { target } = open(`profiles: {mine: ${profile}}`, "mine");
  expect([target.platform.libc, target.platform.hasDebianPackages]).toEqual(["musl", undefined]);
  expect(target.platform.extraSourceKinds).toEqual(["ld"]);
  expect(toolNamesOf(target)).toMatchObject({
    pythonPlatform: "musllinux_1_2-armv7l",
    pythonModuleSuffix: "arm-linux-musleabihf.so",
    rustSystem: "unknown-linux-musleabihf",
    pointerSize: 4,
  });
});

test("every shipped profile has all the required facts, and no name is left unfilled", () => {
  const { host, witness } = createContext({ host: hostOf("macos", "arm64") });
  const catalog = new ProfileCatalog(host, witness);
  for (const profile of catalog.names().map((name) => catalog.get(name))) {
    expect(platformSchema.safeParse(profile.platform).error, profile.name).toBeUndefined();
    expect(Object.values(toolNamesOf(profile)).join(), profile.name).not.toContain("{");
  }
});
