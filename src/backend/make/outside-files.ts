// Keeps make within the copy. A file outside it is the user's, and every target would share it.

import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { otherPlatformAt } from "../../toolchain/target-check.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import { isCompiled } from "../external/source/file-kinds.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import type { MakePlan } from "./dry-run.ts";

/** Follows the links in a path whose end may not exist yet. */
function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPathOf(dirname(path)), basename(path));
}

function outputsOf({ rules, commands }: MakePlan): string[] {
  return [...new Set([...rules.keys(), ...commands.flatMap(({ outputs }) => outputs)])];
}

/** For a new copy: configure, and even `make -n`, may write to such a folder before make has named its outputs. */
export function followBuildFolderLinks(copy: SourceCopy): void {
  copy.follow(copy.outsideLinks.filter((link) => /(?:^|\/)\.?(?:build|objs?|out)$/.test(link)));
}

/** Replaces each link that would take an output out of the copy by what it leads to. Returns whether there was any. */
export function followOutputLinks({ tree }: ToolSession, copy: SourceCopy, plan: MakePlan): boolean {
  const outputs = outputsOf(plan);
  return copy.follow(
    copy.outsideLinks.filter((link) => outputs.some((path) => isInside(join(tree, link), resolve(tree, path)))),
  );
}

/** Throws if make would write to the source, or if a cross build would write or use machine code outside the copy. */
export function refuseOutsideOutputs({ tree, request, wrappers }: ToolSession, step: ToolStep, plan: MakePlan): void {
  const own = [request.folder, request.install?.stage, step.env?.PREFIX].flatMap((one) => (one ? realPathOf(one) : []));
  const source = realPathOf(request.source);
  const written = new Set(plan.commands.flatMap(({ outputs }) => outputs));
  for (const path of outputsOf(plan)) {
    const file = realPathOf(resolve(tree, path));
    if (own.some((folder) => isInside(folder, file))) continue;
    const rule = plan.rules.get(path);
    const isWritten = written.has(path) || rule?.isDue === true;
    // Elsewhere, what a recipe writes besides its target is a scratch file.
    const isRefused = isInside(source, file)
      ? isWritten || isCompiled(file)
      : wrappers.isCross &&
        rule !== undefined &&
        (written.has(path) || (isCompiled(file) && (isWritten || otherPlatformAt(file, wrappers.toolchain))));
    if (!isRefused) continue;
    throw new BuildError(`the Makefile builds ${file}, which is outside this target's copy of the source`, {
      hint: "An absolute path or a symbolic link leads there. Use a relative path or $(CURDIR), or set the variable that holds the path under make: in build.yaml.",
    });
  }
}
