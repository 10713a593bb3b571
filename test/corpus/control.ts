// The control: a project's own tools and the host's compiler, with its tests turned on and its libraries present.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { delimiter, join } from "node:path";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { writeAtomically } from "../../src/system/files.ts";
import { HOST_ARCH, testPackage } from "../support/debian-tool.ts";
import { runLogged } from "./logged.ts";

/** From conda-forge, whose packages work in any folder. */
const TOOLS = ["cmake<4", "ninja", "meson", "make", "autoconf", "automake", "libtool", "gettext", "pkg-config"];
const TEST_TOOLS = ["python", "numpy", "imagemagick"];
const LIBRARIES = ["glib", "zlib", "libpng", "libogg", "libsndfile", "fftw", "cmocka"];

/** What conda-forge lacks. */
const DEBIAN_TOOLS = routeOf({
  sources: [
    {
      release: "trixie",
      arch: HOST_ARCH,
      debian: ["hwdata", "kyua", "atf-sh", "patchelf"],
      depends: true,
      keep: ["usr/bin/{kyua,atf-sh,patchelf}", "usr/lib*", "usr/share/{atf,hwdata,kyua,misc}"],
    },
  ],
  bind: ["usr/bin/{kyua,atf-sh}", "usr/libexec/**/atf-check"],
});

/** Fetches what any control needs, and returns their environment. */
export async function controlEnvironment(work) {
  const prefix = join(work, "control-tools");
  const debian = await testPackage("corpus-tools", DEBIAN_TOOLS);
  const ready = join(prefix, "ready");
  if (!existsSync(ready)) {
    const log = join(work, "control-tools.log");
    const create = ["micromamba", "create", "--yes", "--prefix", prefix, "--override-channels", "-c", "conda-forge"];
    const { code } = await runLogged([...create, ...TOOLS, ...TEST_TOOLS, ...LIBRARIES], {
      cwd: work,
      env: process.env,
      log,
    });
    if (code !== 0) throw new Error(`micromamba could not fetch the controls' tools; see ${log}`);
    const module = `pkgdatadir=${debian}/usr/share/hwdata\nName: hwdata\nDescription: hardware names\nVersion: 0\n`;
    writeFileSync(join(prefix, "lib/pkgconfig/hwdata.pc"), module);
    // conda-forge's libtool has the names of conda's own compiler and binutils in it.
    const libtool = join(prefix, "bin/libtool");
    const script = readFileSync(libtool, "utf8").replace(/[^\s"]*-conda-linux-gnu-(?=[a-z+]+[\s"])/g, "");
    writeAtomically(libtool, script, 0o755);
    writeFileSync(ready, "");
  }
  return {
    ...process.env,
    PATH: [join(prefix, "bin"), process.env.PATH, join(debian, "usr/bin")].join(delimiter),
    KYUA_STOREDIR: join(debian, "usr/share/kyua/store"),
    ATF_PKGDATADIR: join(debian, "usr/share/atf"),
    ATF_LIBEXECDIR: join(debian, "usr/libexec"),
    CMAKE_PREFIX_PATH: prefix,
    LDFLAGS: `-Wl,--disable-new-dtags,-rpath,${join(prefix, "lib")}`,
  };
}

function stepsOf({ system, options = [] }, cwd) {
  const jobs = String(availableParallelism());
  if (system === "cmake") {
    return [
      ["cmake", "-B", "control", "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Debug", ...options],
      ["ninja", "-C", "control"],
      ["ctest", "--test-dir", "control", "--no-tests=error", "--output-on-failure"],
    ];
  }
  if (system === "meson") {
    return [
      ["meson", "setup", "control", "--wrap-mode=nodownload", ...options],
      ["meson", "test", "-C", "control", "--timeout-multiplier", "5"],
    ];
  }
  if (system === "make") {
    return [
      ["make", "-j", jobs, ...options],
      ["sh", "-c", 'if make -pq nothing 2>/dev/null | grep -q "^check:"; then make check; else make test; fi'],
    ];
  }
  return [
    ...(existsSync(join(cwd, "configure")) ? [] : [["autoreconf", "--force", "--install"]]),
    ["./configure", ...options],
    ["make", "-j", jobs],
    ["make", "check"],
  ];
}

/** `source` is a copy that the control may write to. */
export async function runControl(project, source, env, log) {
  const cwd = join(source, project.folder ?? ".");
  for (const argv of stepsOf(project, cwd)) {
    const { code, stdout } = await runLogged(argv, { cwd, env, log });
    if (code !== 0) return { passed: false, cause: `${argv[0] === "sh" ? "make" : argv[0]} failed` };
    if (stdout.includes("No tests defined")) return { passed: false, cause: "there are no tests" };
  }
  return { passed: true };
}
