import { existsSync, readFileSync, rmSync } from "node:fs";
import { join, posix, relative, resolve } from "node:path";
import { runHooks } from "../../backend/hooks.ts";
import { type Selection, select } from "../../backend/native/selection.ts";
import { withNativePlan } from "../../backend/registry.ts";
import { hasDependencies } from "../../deps/declared.ts";
import type { Action } from "../../engine/action.ts";
import { MAKE_HOME, makeFiles } from "../../generate/rules/make.ts";
import { ninjaFiles } from "../../generate/rules/ninja.ts";
import { PROJECT_FILE_NAMES } from "../../project/load/project-file.ts";
import { isStep } from "../../project/parts.ts";
import { resolveBuild } from "../../resolve/resolved-build.ts";
import type { Session } from "../../resolve/session.ts";
import { usageError } from "../../system/errors.ts";
import { namesIn, writeAtomically, writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import type { Target } from "../../target/model.ts";

/** A missing file passes the check, so that the sources can be distributed without the project file. */
const COMPARE = [
  "mark=$1 message=$2; shift 2",
  'while [ $# != 0 ]; do [ ! -e "$1" ] || cmp -s -- "$1" "$2" || { printf "$message" "$1" >&2; exit 1; }; shift 2; done',
  ': >"$mark"',
].join("; ");

/** An action that stops the build if a project file or template has changed since the commands were generated. */
function guardOf({ build: { project }, parts }: Selection, home: string, tool: string): Action {
  const folders = [".", ...project.members.map(({ folder }) => folder)];
  const named = [
    ...(project.file ? [relative(project.root, project.file)] : []),
    ...folders.flatMap((folder) => [...PROJECT_FILE_NAMES, "build.local.yaml"].map((name) => posix.join(folder, name))),
    ...parts.flatMap((part) => (isStep(part) && part.template?.path) || []),
  ];
  const files = [...new Set(named)].filter((path) => existsSync(resolve(project.root, path)));
  const pairs = files.flatMap((path) => {
    const content = readFileSync(resolve(project.root, path));
    const copy = `${home}/${sha256(content).slice(0, 16)}.seen`;
    writeAtomically(resolve(project.root, copy), content);
    return [path, copy];
  });
  const mark = `${home}/checked`;
  const message = `%s has changed. Run "build configure -g ${tool}" again.\\n`;
  const argv = ["sh", "-c", COMPARE, "sh", mark, message, ...pairs];
  return {
    label: "check the project's files",
    argv,
    env: {},
    identity: "",
    inputs: [],
    optionalInputs: files,
    outputs: [mark],
  };
}

/** Writes the plan of one target for Ninja or Make, and returns the file's path. */
export async function writeRules(
  session: Session,
  target: Target,
  tool: "ninja" | "make",
  warn: (message: string) => void,
): Promise<string> {
  await runHooks("before", session, target);
  const build = await resolveBuild(session, target);
  const selection = select(build, { for: "products", names: [] });
  const { project, choice, folder } = build;
  if (choice.route.compiler === "msvc" || session.context.host.os === "windows") {
    throw usageError(`-g ${tool} needs a POSIX shell and compilers that it can start by itself`, {
      hint: "Use -g cmake or -g vs2022, or on Linux --toolchain clang-cl.",
    });
  }
  if (project.hooks.length > 0) warn(`${tool} will not run the project's own hooks`);
  if (hasDependencies(project)) warn(`the dependencies are built now, and ${tool} will not build them again`);
  return withNativePlan(selection, async ({ plan }) => {
    const guard = guardOf(selection, `${folder}/.${tool}`, tool);
    const actions = plan.actions.map((action) => ({ ...action, after: [...guard.outputs, ...(action.after ?? [])] }));
    const source = { ...plan, actions: [guard, ...actions], root: project.root, folder };
    const place = resolve(project.root, folder);
    const { files, ids } = tool === "make" ? makeFiles(source) : { files: ninjaFiles(source), ids: undefined };
    const current = new Set(ids);
    for (const name of ids ? namesIn(join(place, MAKE_HOME)) : []) {
      if (/\.(?:done|d)$/.test(name) && !current.has(name.replace(/\..*/, ""))) rmSync(join(place, MAKE_HOME, name));
    }
    for (const [name, text] of Object.entries(files)) writeIfChanged(join(place, name), text);
    return join(place, tool === "make" ? "Makefile" : "build.ninja");
  });
}
