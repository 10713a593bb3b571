import { join } from "node:path";
import { backendOf } from "../../backend/registry.ts";
import { type EditorTarget, vscodeFiles } from "../../generate/ide/vscode.ts";
import { outputFolder } from "../../plan/layout.ts";
import { isProgram } from "../../plan/products.ts";
import { UsersFile } from "../../project/files/users-file.ts";
import { resolveBuild } from "../../resolve/resolved-build.ts";
import { optionWords, type Session } from "../../resolve/session.ts";
import { allFinished } from "../../system/pool.ts";
import type { Target } from "../../target/model.ts";

async function editorTarget(session: Session, target: Target): Promise<EditorTarget> {
  const { project, config, options } = session;
  const folder = outputFolder(project, target, config.name);
  const products = backendOf(project).isDeclarative ? (await resolveBuild(session, target)).products() : [];
  return {
    ...{ name: target.name, config: config.name, folder },
    options: ["--target", target.name, ...optionWords({ ...options, config: config.name })],
    canDebug: !target.platform.debugRefusal,
    programs: products
      .filter(({ kind, isHidden }) => isProgram(kind) && !isHidden)
      .map(({ name, output = name }) => ({ name, path: `${folder}/bin/${output}${target.programSuffix ?? ""}` })),
  };
}

/** Writes VS Code's tasks and launch settings, and returns their paths. */
export async function writeEditorSettings(session: Session, warn: (message: string) => void): Promise<string[]> {
  const { project } = session;
  const targets = await allFinished(session.targets.map((target) => editorTarget(session, target)));
  const backend = backendOf(project);
  if (!backend.isDeclarative) warn(`only ${backend.name} knows the programs, so there are no launch settings`);
  for (const { name, canDebug } of targets)
    if (!canDebug) warn(`gdb cannot debug ${name}, so it has no launch settings`);
  const pathOf = (name: string): string => join(project.root, ".vscode", name);
  const files = vscodeFiles(targets, (name) => new UsersFile(pathOf(name)).text);
  for (const [name, text] of Object.entries(files)) new UsersFile(pathOf(name)).save(text);
  return Object.keys(files).map(pathOf);
}
