import { writeFileSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { quote } from "shlex";
import type { Action } from "../engine/action.ts";
import type { Owner } from "../project/load/project-file.ts";
import { programSlot, renderCommand } from "../project/steps/command-line.ts";
import { buildEnv, type Hook } from "../project/steps/hooks.ts";
import type { Step } from "../project/steps/steps.ts";
import { pickEnv } from "../system/context.ts";
import { withForwardSlashes } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Environment } from "../system/host.ts";
import { runProcess, SUCCESS } from "../system/process.ts";
import { generatedFolder, objectFolder } from "./layout.ts";
import type { BuiltProgram } from "./model.ts";

/** Where one target's steps and hooks are planned. */
export interface StepFolders {
  root: string;
  /** From the root. */
  folder: string;
  env: Environment;
  /** The PATH, where the project has build tools. */
  toolEnv?: { PATH?: string };
}

/** What a step makes, from the root. One with no outputs leaves a mark, by which it is known to have run. */
export function outputsOf({ name, outputs }: Step, folder: string): [string, ...string[]] {
  const [first = ".done", ...rest] = outputs;
  const own = generatedFolder(folder, name);
  return [`${own}/${first}`, ...rest.map((output) => `${own}/${output}`)];
}

/** Turns a path from the root into one from the folder that the owner's commands start in. */
function seenBy({ folder }: Owner, root: string): (path: string) => string {
  return (path) =>
    folder === "." ? path : withForwardSlashes(relative(resolve(root, folder), resolve(root, path))) || ".";
}

/** The engine starts every command in the root and redirects nothing, so a shell does both. */
function wrapped(
  argv: string[],
  { folder }: Owner,
  { stdout, mark }: { stdout?: string | undefined; mark?: string | undefined },
): string[] {
  const line = [
    ...(folder === "." ? [] : [`cd ${isAbsolute(folder) ? "" : "./"}${quote(folder)}`]),
    stdout === undefined ? '"$@"' : `"$@" > ${quote(stdout)}`,
    ...(mark === undefined ? [] : [`: > ${quote(mark)}`]),
  ].join(" && ");
  return line === '"$@"' ? argv : ["sh", "-c", line, "sh", ...argv];
}

/** The command is there for other build tools. Our engine writes the file without starting a process. */
function templateAction(
  step: Step,
  { path, text }: NonNullable<Step["template"]>,
  { root, folder }: StepFolders,
): Action {
  const outputs = outputsOf(step, folder);
  const responseFile = { path: `${outputs[0]}.text`, content: text };
  return {
    ...{ label: `fill ${path}`, env: {}, identity: "", inputs: [path], outputs, responseFile, isUncacheable: true },
    argv: ["cp", "--", responseFile.path, outputs[0]],
    ownFolder: generatedFolder(folder, step.name),
    start: async () => {
      writeFileSync(resolve(root, outputs[0]), text);
      return SUCCESS;
    },
  };
}

function failureHint(output: string): string | undefined {
  return /^could not start: |: (?:command )?not found$/m.test(output)
    ? 'A command starts with a product, a script or source of the project, or a program on the PATH. "buildTools" in build.yaml puts a Debian package there.'
    : undefined;
}

/** `used` holds the files of what the step uses, and `tools` the host's build of each product that it starts. */
export function stepAction(
  step: Step,
  folders: StepFolders,
  used: readonly string[],
  tools: ReadonlyMap<string, BuiltProgram>,
): Action {
  const { name, owner, run, template } = step;
  if (!run) return templateAction(step, template as NonNullable<Step["template"]>, folders);
  const near = seenBy(owner, folders.root);
  const ownFolder = generatedFolder(folders.folder, name);
  const outputs = outputsOf(step, folders.folder);
  const argv = renderCommand(run, {
    in: [...step.inputs, ...used].map(near).map((path) => (path.startsWith("-") ? `./${path}` : path)),
    out: [near(outputs[0])],
    outs: step.outputs.length > 0 ? outputs.map(near) : [],
    outDir: [near(ownFolder)],
    ...Object.fromEntries([...tools].map(([product, { path }]) => [programSlot(product), [near(path)]])),
  });
  // A variable that a shell line names is passed on, and so becomes part of the command.
  const named = run.isShell ? [...(argv.at(-1) ?? "").matchAll(/\$\{?([A-Za-z_]\w*)/g)].map(([, one = ""]) => one) : [];
  const stdout = step.stdout && near(`${ownFolder}/${step.stdout}`);
  return {
    label: `step ${name}`,
    argv: wrapped(argv, owner, { stdout, mark: step.outputs.length > 0 ? undefined : near(outputs[0]) }),
    env: {
      ...pickEnv(
        folders.env,
        named.filter((one) => !/^(?:PWD|OLDPWD|_)$/.test(one)),
      ),
      ...folders.toolEnv,
      ...buildEnv(owner),
      ...step.env,
    },
    identity: run.identity && sha256(run.identity),
    inputs: [
      ...new Set([...step.inputs, ...used, ...run.scripts, ...[...tools.values()].flatMap(({ reads }) => reads)]),
    ],
    outputs,
    ownFolder,
    // Nothing tells what else it reads or does, so no other checkout may be given its result.
    isUncacheable: true,
    alwaysRuns: step.alwaysRuns,
    mayRewriteInputs: true,
    hintFor: failureHint,
    start: runProcess,
  };
}

/** One hook of a product, whose file is `output`. It runs in every build, once `after` is up to date. */
export function hookAction(
  { moment, command, owner }: Hook,
  index: number,
  product: { name: string; output: string | undefined; after: readonly string[] },
  { root, folder, env, toolEnv }: StepFolders,
): Action {
  const { name, output, after } = product;
  const mark = `${objectFolder(folder, name)}/.${moment}${index}`;
  const file = output === undefined ? "" : resolve(root, output);
  return {
    label: `${moment} ${name}`,
    argv: wrapped(renderCommand(command, { out: [file] }), owner, { mark: seenBy(owner, root)(mark) }),
    env: { ...toolEnv, ...buildEnv(owner), CROSSWAY_PRODUCT: name, CROSSWAY_OUTPUT: file },
    ...{
      identity: "",
      inputs: [],
      after,
      outputs: [mark],
      isUncacheable: true,
      alwaysRuns: true,
      hintFor: failureHint,
    },
    start: (job) => runProcess({ ...job, env: { ...env, ...job.env } }),
  };
}
