import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Command } from "commander";
import * as packages from "../commands/package/packages.ts";
import { findProjectRoot } from "../project/load/root.ts";
import { type Colors, formatTable, pageWidth } from "../report/style.ts";
import { openLock } from "../resolve/session.ts";
import { removePackage, repairPackage } from "../store/maintenance.ts";
import { installedPackages } from "../store/receipt.ts";
import { Store } from "../store/store.ts";
import { usageError } from "../system/errors.ts";
import { removeTree } from "../system/files.ts";
import { formatBytes, plural } from "../system/units.ts";
import { type CommandConsole, setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, wholeNumber, withCommonOptions, withTargetOptions } from "./options.ts";
import { addExport, addImport } from "./package-transfer.ts";
import { replayFolder } from "./replay.ts";

type PackageFlags = CliFlags & {
  importDirectory?: string;
  acceptLicense?: boolean;
  wine?: boolean;
  update?: boolean;
  days: number;
};
type Subcommand = (
  names: string[],
  store: Store,
  console: CommandConsole,
  flags: PackageFlags,
) => Promise<{ data: object; text: string; ok?: boolean }>;

const SHOWN_PROBLEMS = 10;
/** Descriptions are shown only at this width or more, because names and states fill most of 80 columns. */
const ROOM_FOR_DESCRIPTIONS = 110;

function stateOf({ installed, importedFrom, available, bytes, downloadBytes }: packages.PackageInfo): string {
  if (installed) return `${importedFrom ? "imported" : "installed"}, ${formatBytes(bytes ?? 0)}`;
  if (!available) return "import only";
  return downloadBytes ? `not installed, ${formatBytes(downloadBytes)} to download` : "not installed";
}

function details(info: packages.PackageInfo, colors: Colors): string {
  const provided = Object.entries(info.provides ?? {}).map(([name, path]) => [
    `provides ${name}`,
    join(info.path ?? "", path),
  ]);
  const facts = [
    ["state", stateOf(info)],
    ["path", info.path],
    ["imported from", info.importedFrom],
    ["last used", info.lastUsed],
    ...provided,
  ];
  const files = (info.files ?? []).map(({ name, version, sha256 }) => [name, version, sha256]);
  const summary = formatTable(
    [[info.name, info.description], ...facts.filter((row): row is string[] => row[1] !== undefined)],
    colors,
  );
  return files.length > 0 ? `${summary}\n${formatTable([["File", "Version", "SHA-256"], ...files], colors)}` : summary;
}

/** Asks the user to accept a licence. Without a terminal, the answer is no. */
async function askConsent(licence: string, signal: AbortSignal): Promise<boolean> {
  const { stdin, stderr } = process;
  if (!stdin.isTTY || !stderr.isTTY) return false;
  stderr.write(`These files come under Microsoft's licence: ${licence}\nDo you accept it? [y/N] `);
  const lines = createInterface({ input: stdin, terminal: false, signal });
  const { value = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return /^y(?:es)?$/i.test(value.trim());
}

const install: Subcommand = async (names, store, _console, flags) => {
  const { importDirectory } = flags;
  const [name] = names;
  if (importDirectory !== undefined && (name === undefined || names.length > 1)) {
    throw usageError("--import-directory takes one package", { hint: "Name the package that the folder holds." });
  }
  const others = names.filter((one) => one !== "msvc");
  const wantsMsvc = others.length < names.length;
  if (!wantsMsvc && (flags.wine || flags.acceptLicense)) {
    throw usageError(`${flags.wine ? "--wine" : "--accept-license"} is for the package msvc`, {
      hint: "Name msvc too, or leave the option out.",
    });
  }
  const consent = async (licence: string): Promise<boolean> => {
    if (!flags.acceptLicense) return askConsent(licence, store.context.signal);
    store.context.emit({ type: "notice", level: "note", message: `you accepted Microsoft's licence: ${licence}` });
    return true;
  };
  const options = buildOptionsOf(flags);
  let found =
    importDirectory !== undefined && name !== undefined ? [await store.import(name, resolve(importDirectory))] : [];
  // msvc is installed first, so that progress output does not overwrite the licence prompt, and so that targets named
  // in the same command use this SDK.
  if (wantsMsvc) found = await packages.installMsvcPackages({ withTools: flags.wine ?? false, consent }, store);
  if (importDirectory === undefined && (!wantsMsvc || others.length > 0 || options.targets?.length))
    found.push(...(await packages.installPackages(others, options, store)));
  const infos = found.map((one) => packages.describePackage(one.name, one, store));
  return { data: { packages: infos }, text: found.map((one) => `${one.name}: ${one.root}\n`).join("") };
};

const lock: Subcommand = async (names, store, _console, flags) => {
  const { update = false } = flags;
  if (names.length > 0 && !update) {
    throw usageError("names can be given only with --update", {
      hint: `Run \`build package lock --update ${names.join(" ")}\`, or name targets with --target.`,
    });
  }
  const { lockProject } = await import("../commands/package/lock.ts");
  const result = await lockProject({ ...buildOptionsOf(flags), names, update }, store);
  const state = result.changed.length > 0 ? `changed: ${result.changed.join(", ")}` : "nothing changed";
  const { length } = result.dependencies;
  const counts = `${plural(result.packages.length, "package")} and ${length} ${length === 1 ? "dependency" : "dependencies"}`;
  return { data: result, text: `${result.path} pins ${counts}\n${state}\n` };
};

const list: Subcommand = async (_names, store, { colors }) => {
  const infos = packages.listPackages([], store);
  const rows = infos.map((info) => [info.name, stateOf(info), info.description]);
  const isWide = pageWidth() >= ROOM_FOR_DESCRIPTIONS;
  const shown = [["Package", "State", "What it is"], ...rows].map((row) => (isWide ? row : row.slice(0, -1)));
  const more = isWide ? "" : "\n`build package info NAME` describes a package.\n";
  return { data: { packages: infos }, text: formatTable(shown, colors) + more };
};

const info: Subcommand = async (names, store, { colors }) => {
  const infos = packages.listPackages(names, store);
  return { data: { packages: infos }, text: infos.map((one) => details(one, colors)).join("\n") };
};

const status: Subcommand = async (names, store, { colors, context: { cache } }) => {
  const inStore = (): packages.PackageInfo[] =>
    installedPackages(cache).map((one) => packages.describePackage(one.name, one, store));
  const infos = names.length > 0 ? packages.listPackages(names, store) : inStore();
  const bytes = infos.reduce((sum, one) => sum + (one.bytes ?? 0), 0);
  const rows = infos.map((one) => [one.name, stateOf(one), one.lastUsed?.slice(0, 10) ?? "-"]);
  const table = rows.length > 0 ? formatTable([["Package", "State", "Last used"], ...rows], colors) : "";
  const total = `${plural(infos.filter((one) => one.installed).length, "package")} installed, ${formatBytes(bytes)}, in ${cache}\n`;
  return { data: { cache, bytes, packages: infos }, text: table + total };
};

const verify: Subcommand = async (names, store, { colors }) => {
  const verdicts = await packages.verifyPackages(names, store);
  const lines = verdicts.flatMap(({ name, ok, problems }) =>
    ok
      ? `${name}: ${colors.green("ok")}`
      : [
          `${name}: ${colors.red("damaged")}, ${plural(problems.length, "problem")}. Run \`build package repair ${name}\`.`,
          ...problems.slice(0, SHOWN_PROBLEMS).map((problem) => `  ${problem}`),
        ],
  );
  return {
    data: { packages: verdicts },
    text: `${lines.join("\n") || "no package is installed"}\n`,
    ok: verdicts.every(({ ok }) => ok),
  };
};

const repair: Subcommand = async (names, store) => {
  const results = [];
  for (const found of packages.installedAmong(names, store)) {
    const problems = await repairPackage(found, store);
    results.push({ name: found.name, repaired: problems.length > 0, problems });
  }
  const lines = results.map(({ name, repaired }) => `${name}: ${repaired ? "repaired" : "ok"}\n`);
  return { data: { packages: results }, text: lines.join("") || "no package is installed\n" };
};

const remove: Subcommand = async (names, store) => {
  const present = new Set(installedPackages(store.context.cache).map(({ name }) => name));
  for (const name of names) if (!present.has(name)) store.recipes.get(name);
  for (const name of names) await removePackage(name, store.context);
  const lines = names.map((name) => `${name}: ${present.has(name) ? "removed" : "was not installed"}\n`);
  return { data: { removed: names.filter((name) => present.has(name)) }, text: lines.join("") };
};

const prune: Subcommand = async (_names, store, { context }, { days }) => {
  const { removed, bytes } = packages.pruneCache(days, store);
  removeTree(replayFolder(context.cache));
  const names = removed.map(({ name }) => name);
  return {
    data: { removed: names, bytes },
    text: `${names.map((name) => `${name}: removed\n`).join("")}freed ${formatBytes(bytes)}\n`,
  };
};

export function addPackage(program: Command): void {
  const parent = program.command("package").description("manage the compilers, sysroots and emulators in the store");
  parent.addHelpText("after", "\nExample:\n  build package install llvm wine");
  const add = (usage: string, description: string, example: string, subcommand: Subcommand): Command => {
    const command = parent
      .command(usage)
      .description(description)
      .addHelpText("after", `\nExample:\n  build package ${example}`);
    return setAction(withCommonOptions(command), async (console, flags: PackageFlags, names) => {
      const { context } = console;
      const options = buildOptionsOf(flags);
      const rootOf = (): string => findProjectRoot(options, context.witness).root;
      const store = new Store(context, subcommand === install ? await openLock(rootOf(), options, context) : undefined);
      const { data, text, ok = true } = await subcommand(names, store, console, flags).finally(() => store.close());
      return console.result({ ok, ...data }, text);
    });
  };
  withTargetOptions(
    add("install [names...]", "install packages, or all that a target needs", "install linux-musl-arm64", install)
      .option("--import-directory <dir>", "use a copy that you already have")
      .option("--accept-license", "accept Microsoft's licence for msvc without being asked")
      .option("--wine", "with msvc, also get cl.exe and link.exe, and Wine to run them"),
  );
  withTargetOptions(
    add(
      "lock [names...]",
      "pin the project's packages and dependencies in build.lock",
      "lock --update fmt",
      lock,
    ).option("--update", "update the named entries, or all, to their latest versions"),
  );
  add("list", "list every package", "list", list);
  add("info <names...>", "show a package's files, versions and paths", "info llvm", info);
  add("status [names...]", "show what is installed, and its size", "status", status);
  add("verify [names...]", "check every file against its recorded hash", "verify llvm", verify);
  add("repair [names...]", "install damaged packages again", "repair llvm", repair);
  add("remove <names...>", "remove packages", "remove wine", remove);
  add("prune", "remove downloads, and outdated or unused packages", "prune --days 7", prune).option(
    "--days <count>",
    "keep packages used within this many days",
    wholeNumber(0),
    30,
  );
  addExport(parent);
  addImport(parent);
}
