import { describe, expect, onTestFinished, test } from "vitest";
import { HOSTS } from "../../../ci/tables-text.ts";
import { RecipeBook } from "../../../src/store/recipes.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { hostMatches } from "../../../src/system/host.ts";
import { fill } from "../../../src/system/template.ts";
import { ProfileCatalog } from "../../../src/target/catalog.ts";
import { resolveTarget } from "../../../src/target/resolve.ts";
import { allProfiles } from "../../../src/target/select.ts";
import { chooseRoute, packagesFor } from "../../../src/toolchain/prepare.ts";
import { scratch } from "../../support/scratch.ts";

/** Variables that are filled in later, and belong to no package. */
const OTHER_VARIABLES = ["cache", "in", "out", "crossway", "sysroot", "libraries", "libraryRoot"];

const lacksClang = (host, arch) => host.os === "windows" && ["ppc64el", "s390x"].includes(arch);

/** The default toolchain, said apart from the profiles. */
function expectedToolchain(host, { os, abi, arch }) {
  // Making these sysroots takes a shell, and musl's takes make too.
  if (["macos", "freebsd"].includes(os) && host.os === "windows") return undefined;
  if (abi === "musl" && !["x86_64", "arm64"].includes(arch) && host.os !== "linux") return undefined;
  if (lacksClang(host, arch)) return "zig";
  if (abi === "emscripten") return host.os === "linux" ? "emscripten" : undefined;
  if (abi === "msvc") return "clang-cl";
  return os === "windows" && host.os !== "linux" ? "llvm-mingw" : "clang";
}

describe.each(HOSTS)("on $name", (host) => {
  const context = createContext({ host, env: { PATH: "" } });
  const catalog = new ProfileCatalog(host, context.witness);
  const recipes = new RecipeBook(host, context.witness);
  const profiles = allProfiles(catalog).filter(({ isHost }) => !isHost);

  /** Each package can be made here, and each `{role.name}` in the commands is something that one provides. */
  function expectComplete(commands, packages) {
    const known = [...OTHER_VARIABLES];
    for (const [role, name] of Object.entries(packages)) {
      const { route } = recipes.get(name);
      expect(route, `${name} has no route`).toBeDefined();
      for (const need of Object.values(route.needs)) expect(recipes.get(need).route, need).toBeDefined();
      for (const { url, sha256 } of route.sources.filter((source) => source.url)) {
        expect([url, sha256]).toEqual([
          expect.stringMatching(/^https:[^{}]+$/),
          expect.stringMatching(/^[\da-f]{64}$/),
        ]);
      }
      // Debian's programs run only on Linux.
      if (route.bind.length > 0) expect(host.os, name).toBe("linux");
      known.push(role, ...Object.keys(route.provides).map((key) => `${role}.${key}`));
    }
    const used = [...JSON.stringify(commands).matchAll(/\{([a-zA-Z][\w.]*)\}/g)].map(([, name]) => name);
    expect(used.filter((name) => !known.includes(name))).toEqual([]);
  }

  test.each(profiles)("$name has the expected default toolchain and runner", (profile) => {
    const toolchain = expectedToolchain(host, profile);
    const resolve = () => resolveTarget(profile, {}, catalog, context);
    if (toolchain === undefined) {
      expect(resolve).toThrow(`no toolchain builds ${profile.name} on ${host.name}`);
      return;
    }
    const { toolchainName, runner } = resolve();
    expect(toolchainName).toBe(toolchain);
    if (profile.os === host.os && profile.arch === host.arch) expect(runner.name).toBe("none");
    else if (profile.os === "linux" && host.os !== "linux") expect(runner).toBeInstanceOf(BuildError);
    else if (profile.os === "linux" || profile.format === "wasm") expect(runner.command.length).toBeGreaterThan(0);
    if (!(runner instanceof BuildError)) expectComplete([runner.command, runner.env], runner.packages);
  });

  const offers = [...profiles, catalog.get("host")].flatMap((profile) =>
    [...new Set(profile.toolchains.filter(({ hosts }) => hostMatches(host, hosts)).map(({ name }) => name))].map(
      (toolchain) => [profile.name, toolchain],
    ),
  );

  test.each(offers)("%s with %s names only packages and paths that exist here", (name, toolchain) => {
    const resolve = () => resolveTarget(catalog.get(name), { toolchain }, catalog, context);
    if (toolchain === "clang" && lacksClang(host, catalog.get(name).arch)) {
      expect(resolve).toThrow("LLVM's release for Windows lacks that processor");
      return;
    }
    const { routes } = resolve();
    // A package that the user must install first has an installer of its own.
    for (const { features, ...route } of routes.filter(({ ifInstalled }) => ifInstalled.length === 0)) {
      expect(route.tools.cc.length).toBeGreaterThan(0);
      // Building OpenMP's runtime takes a shell.
      const usable = Object.values(fill(features, { runner: "wasi" })).filter(
        ({ packages }) => host.os !== "windows" || !packages.openmp,
      );
      for (const feature of [{}, ...usable]) {
        expectComplete([route, feature], { ...route.packages, ...feature.packages });
      }
    }
    expect(routes.length).toBeGreaterThan(0);
  });

  test.each(["x86_64", "arm64"])("windows-msvc-%s needs Microsoft's SDK, but for C on Linux", async (arch) => {
    const store = new Store(createContext({ host, env: { PATH: "", CROSSWAY_CACHE_DIR: scratch() } }));
    onTestFinished(() => store.close());
    const target = resolveTarget(catalog.get(`windows-msvc-${arch}`), {}, catalog, context);
    const [route] = target.routes;
    const { sysroot, ...others } = packagesFor({ target, route }, []);
    expect([sysroot, others.llvm]).toEqual(["msvc", "llvm"]);
    expectComplete({ ...route, features: {} }, others);
    const choice = chooseRoute(target, store);
    if (host.os === "linux") expect((await choice).route.packages.sysroot).toBe(`sysroot-wine-${arch}`);
    else await expect(choice).rejects.toMatchObject({ hint: "Run `build package install msvc`." });
  });

  test("a release archive is the one built for this host", () => {
    const system = { linux: /linux|ubuntu/i, macos: /macos/i, windows: /windows|\.zip$/ }[host.os];
    const cpu = { x86_64: /x86_64|X64|universal/, arm64: /aarch64|ARM64|arm64|universal/ }[host.arch];
    for (const name of ["zig", "llvm-mingw", ...(host.os === "linux" ? ["filc"] : ["llvm", "cmake"])]) {
      const [{ url }] = recipes.get(name).route.sources;
      expect(url).toMatch(system);
      expect(url).toMatch(cpu);
    }
  });
});
