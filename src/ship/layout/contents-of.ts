import { runHooks } from "../../backend/hooks.ts";
import { engineContents } from "../../backend/native/install.ts";
import { type Session, sessionFor } from "../../resolve/session.ts";
import { BuildError } from "../../system/errors.ts";
import { noActions } from "../../system/events.ts";
import type { Target } from "../../target/model.ts";
import type { Contents } from "./contents.ts";

/**
 * `prefix` is what a project's own build system is told.
 * Wrong usage is thrown. Any other failure is kept for when the target is built.
 */
export async function contentsOf(
  whole: Session,
  target: Target,
  products: readonly string[],
  prefix?: string,
): Promise<Contents> {
  try {
    await runHooks("before", whole, target);
    const session = sessionFor(whole, target);
    if (session.project.adapter)
      return await (await import("../../backend/external/project-install.ts")).adapterContents(session, target, prefix);
    return await engineContents(session, target, products);
  } catch (error) {
    if (!(error instanceof BuildError) || error.exitCode === 2) throw error;
    const refuse = (): Promise<never> => Promise.reject(error);
    return { build: { target, counts: noActions, run: refuse }, fill: refuse };
  }
}
