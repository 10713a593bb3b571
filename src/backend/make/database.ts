import { join } from "node:path";
import type { ToolSession } from "../external/tool-session.ts";

export interface MakeRule {
  target: string;
  prerequisites: string[];
  /** As the Makefile spells it, with its variables unexpanded. */
  recipe: string[];
  isPhony: boolean;
}

/** One Makefile, as `make -p` prints it. */
export interface MakeDatabase {
  /** Absolute. */
  folder: string;
  defaultGoal: string;
  rules: Map<string, MakeRule>;
  variables: Map<string, string>;
}

/** `folder` starts from the top of the build. */
export async function readMakeDatabase(
  session: ToolSession,
  make: readonly string[],
  folder = ".",
): Promise<MakeDatabase> {
  const [rules, variables] = [new Map<string, MakeRule>(), new Map<string, string>()];
  let rule: MakeRule | undefined;
  const onLine = (line: string): void => {
    const [, name, value = ""] = /^([\w.]+) :?= (.*)/.exec(line) ?? [];
    const [, target, prerequisites = ""] = /^([^\s#:=][^:=]*)::?((?: [^=]*)?)$/.exec(line) ?? [];
    if (line === "") rule = undefined;
    else if (rule && line.startsWith("\t")) rule.recipe.push(...(line.trim() ? [line.trim()] : []));
    else if (rule && line.startsWith("#  Phony target")) rule.isPhony = true;
    else if (name !== undefined) variables.set(name, value);
    else if (target !== undefined) {
      // A double-colon rule, or a pattern, comes several times.
      rule = rules.get(target) ?? { target, prerequisites: [], recipe: [], isPhony: false };
      rule.prerequisites.push(...prerequisites.split(" ").filter((word) => word !== "" && word !== "|"));
      rules.set(target, rule);
    }
  };
  // The database of a goal that does not exist: -n or -q with a real one would still run recursive rules.
  await session.run({ name: "ask-make", argv: [...make, "-C", folder, "-pq", ".crossway-nothing"], onLine });
  return { folder: join(session.tree, folder), defaultGoal: variables.get(".DEFAULT_GOAL") ?? "", rules, variables };
}
