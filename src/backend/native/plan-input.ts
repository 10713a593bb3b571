import type { Action } from "../../engine/action.ts";
import type { EngineContext } from "../../engine/perform.ts";
import type { PlanRequest } from "../../plan/model.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import type { Part } from "../../project/parts.ts";
import type { Session } from "../../resolve/session.ts";
import type { LibrarySource } from "./libraries.ts";

/** Brings `wanted` up to date, with those of `all` that it needs. */
export type RunFirst = (all: readonly Action[], wanted: readonly Action[]) => Promise<void>;

/** What to plan, and where. */
export interface PlanInput
  extends Pick<PlanRequest, "project" | "selector" | "toolchain" | "config" | "folder" | "isDry"> {
  session: Session;
  workspace: EngineContext;
  /** Each after all that it needs. */
  parts: readonly Part[];
  /** The products among them. */
  products: readonly LinkedProduct[];
  named?: readonly Part[] | undefined;
  runFirst: RunFirst;
  /** The tools that this host build and each enclosing one are for. Used to detect cycles. */
  purposes?: readonly string[];
  /** For the host's build of the steps' tools. Absent in a dependency, whose tools cannot use libraries. */
  libraries?: LibrarySource | undefined;
}
