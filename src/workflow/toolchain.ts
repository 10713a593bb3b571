import type { Toolchain } from "../toolchain/model.ts";
import { type Choice, prepareToolchain } from "../toolchain/prepare.ts";
import type { Session } from "./session.ts";

/** The toolchain as this project sees it. */
export function toolchainFor(session: Session, choice: Choice, features: Iterable<string>): Promise<Toolchain> {
  return prepareToolchain(choice, features, session.project.root, session.store);
}
