// A Windows host: Windows' Node and the makers' Windows tools, under the store's Wine, with symbolic links refused.

import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { Store } from "../../src/store/store.ts";
import { unpack } from "../../src/store/unpack/unpack.ts";
import { createContext } from "../../src/system/context.ts";
import { cacheFolder } from "../../src/system/host.ts";
import { checkout, start } from "./cli.ts";
import { writeFiles } from "./scratch.ts";

/** It stays between runs, since Zig takes minutes under Wine to build its C library. */
const HOME = join(cacheFolder(process.env), "test-host-windows");
const PREFIX = join(HOME, "prefix");
const DRIVES = { C: join(PREFIX, "drive_c"), D: join(HOME, "drive_d") };

/** Where a Windows path lies on this machine. */
export const onDisk = (path) => join(DRIVES[path[0].toUpperCase()], path.slice(2).replaceAll("\\", "/"));

/** The makers' wheels, and the folder in each that holds the tool. */
const WHEELS = {
  zig: ["ziglang", "0.16.0", "ziglang"],
  oldZig: ["ziglang", "0.8.0", "ziglang"],
  cmake: ["cmake", "3.31.10", "cmake\\data"],
  ninja: ["ninja", "1.13.2", "ninja-1.13.2.data\\scripts"],
};
const wheelFolder = ([name, version]) => `C:\\tools\\${name}-${version}`;
export const toolFolder = (tool) => `${wheelFolder(WHEELS[tool])}\\${WHEELS[tool][2]}`;
export const NODE = "C:\\tools\\node\\node.exe";

/** The command as it is shipped, and a copy whose compiler runs under Wine. See `installCommand`. */
const INSTALLED = `C:\\Program Files\\crossway-${process.pid}`;
export const SHIPPED = `${INSTALLED}\\shipped`;
const ADAPTED = `${INSTALLED}\\adapted`;

let wine: { program: string; server: string; env: Record<string, string> };

async function succeeds(argv, options) {
  const { status, stdout, stderr } = await start(argv, options).done;
  expect(status, stdout + stderr).toBe(0);
}

async function fetchOnce(folder, fill) {
  if (fs.existsSync(folder)) return;
  const staged = `${folder}.tmp`;
  fs.rmSync(staged, { recursive: true, force: true });
  fs.mkdirSync(staged, { recursive: true });
  fs.renameSync(await fill(staged), folder);
  fs.rmSync(staged, { recursive: true, force: true });
}

async function fetchTools() {
  await fetchOnce(dirname(onDisk(NODE)), async (staged) => {
    const from = ["--override-channels", "--channel", "conda-forge", "--platform", "win-64", "--no-deps"];
    await succeeds(["micromamba", "create", "--yes", "--quiet", "--prefix", `${staged}/node`, ...from, "nodejs=22"]);
    return `${staged}/node`;
  });
  for (const wheel of Object.values(WHEELS)) {
    await fetchOnce(onDisk(wheelFolder(wheel)), async (staged) => {
      const options = ["--no-deps", "--only-binary", ":all:", "--platform", "win_amd64", "--dest", staged];
      await succeeds(["python3", "-m", "pip", "download", ...options, `${wheel[0]}==${wheel[1]}`]);
      await unpack(join(staged, fs.readdirSync(staged)[0]), `${staged}/files`);
      return `${staged}/files`;
    });
  }
}

/**
 * Wine 10 lacks the form of NtLockFile with which Zig 0.9 and later lock their cache, so their `cc` and `c++` fail
 * there. The adapted copy takes those two commands from Zig 0.8, and all others from the store's Zig.
 */
function installCommand() {
  for (const top of [SHIPPED, ADAPTED].map(onDisk)) {
    for (const name of ["package.json", "dist", "profiles", "toolchains"])
      fs.cpSync(join(checkout, name), join(top, name), { recursive: true });
    fs.symlinkSync(join(checkout, "node_modules"), join(top, "node_modules"));
  }
  const driver = onDisk(`${ADAPTED}\\toolchains\\drivers\\zig.yaml`);
  const text = fs
    .readFileSync(driver, "utf8")
    .replace(/"\{zig\.zig\}"(?=, c[c+])/g, () => `'${toolFolder("oldZig")}\\zig.exe'`)
    .replace("-ffile-compilation-dir", "-fdebug-compilation-dir");
  fs.writeFileSync(driver, text);
  fs.copyFileSync(join(checkout, "test", "support", "no-links.cjs"), onDisk("C:\\tools\\no-links.cjs"));
}

/** Starts a Windows program. Its streams are files, since Windows' Node cannot use a Unix pipe. */
export function startOnWindows(argv, { cwd = "C:\\", env = {} } = {}) {
  const folder = fs.mkdtempSync(join(HOME, "streams-"));
  const files = ["out", "err"].map((name) => fs.openSync(join(folder, name), "w"));
  const options = { cwd: onDisk(cwd), env: { ...wine.env, ...env }, detached: true, stdio: ["ignore", ...files] };
  const child = spawn(wine.program, argv, options);
  for (const file of files) fs.closeSync(file);
  const read = (name) => fs.readFileSync(join(folder, name), "utf8").replaceAll("\r\n", "\n");
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", (status) => {
      resolve({ status, stdout: read("out"), stderr: read("err") });
      fs.rmSync(folder, { recursive: true });
    });
  });
  /** As a console does, to every process that shares it. */
  const pressCtrlC = () => process.kill(-child.pid, "SIGINT");
  return { done, pressCtrlC };
}

export function startBuild(args, { command = ADAPTED, cwd, env } = {}) {
  const words = typeof args === "string" ? args.split(" ") : args;
  return startOnWindows([NODE, "--require", "C:\\tools\\no-links.cjs", `${command}\\dist\\build.cjs`, ...words], {
    cwd,
    env: { CROSSWAY_CACHE_DIR: "C:\\cache", ...env },
  });
}

/** Sets the host up, and returns the function that shuts it down. */
export async function startWindowsHost() {
  const store = new Store(createContext());
  const { root } = await store.ensure("wine").finally(() => store.close());
  const env = {
    ...{ HOME, PATH: "/usr/bin:/bin", WINEPREFIX: PREFIX, WINEDEBUG: "-all" },
    ...{ LOCPATH: join(root, "usr/lib/locale"), LC_CTYPE: "hi_IN.UTF-8" },
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
  };
  wine = { program: join(root, "usr/lib/wine/wine64"), server: join(root, "usr/lib/wine/wineserver"), env };
  for (const folder of Object.values(DRIVES)) fs.mkdirSync(folder, { recursive: true });
  const server = (option) =>
    new Promise((resolve) => spawn(wine.server, [option], { env, stdio: "ignore" }).on("exit", resolve));
  const isOurs = (await server("-p60")) === 0;
  await startOnWindows(["cmd", "/c", "exit"]).done;
  const letter = join(PREFIX, "dosdevices", "d:");
  if (!fs.existsSync(letter)) fs.symlinkSync(DRIVES.D, letter);
  await fetchTools();
  installCommand();
  for (const tool of ["zig", "cmake", "ninja"].filter((one) => !fs.existsSync(onDisk(`C:\\cache\\store-v1\\${one}`)))) {
    const { status, stderr } = await startBuild(["package", "install", tool, "--import-directory", toolFolder(tool)])
      .done;
    expect(status, stderr).toBe(0);
  }
  return async () => {
    if (isOurs) await server("-k");
    fs.rmSync(onDisk(INSTALLED), { recursive: true });
  };
}

/** A project on another drive than the cache's, in a folder whose name has a space. */
export function windowsProject(files, shared = {}) {
  const top = `D:\\${fs.mkdtempSync(join(DRIVES.D, "My Work ")).slice(DRIVES.D.length + 1)}`;
  onTestFinished(() => fs.rmSync(onDisk(top), { recursive: true, force: true }));
  const root = `${top}\\demo`;
  const write = (more) => writeFiles(onDisk(root), more);
  write(files);
  const env = { CROSSWAY_ACTION_CACHE_DIR: `${top}\\actions`, ...shared };
  const launch = (args, options = {}) => startBuild(args, { cwd: root, ...options, env: { ...env, ...options.env } });
  const ok = async (args, options) => {
    const result = await launch(args, options).done;
    expect(result.status, `build ${args}\n${result.stdout}${result.stderr}`).toBe(0);
    return result;
  };
  const path = (below) => onDisk(`${root}\\${below}`);
  return { root, write, launch, ok, path, build: (args, options) => launch(args, options).done };
}
