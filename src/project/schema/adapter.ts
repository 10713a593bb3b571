import * as z from "zod";
import type { AdapterKind } from "../build-systems.ts";
import { ADAPTER_KINDS, BUILD_SYSTEMS } from "../build-systems.ts";
import { choiceOf, optional, path, text, textList, yesOrNo } from "./primitives.ts";
import { buildConditions } from "./settings.ts";

const conditional = z.strictObject({ ...buildConditions, options: textList });

function argumentsOf(tool: string) {
  const description = `Arguments for ${tool}. An entry with "options" applies only when its conditions match.`;
  return optional(
    z.union([
      z.array(z.union([text, conditional])),
      text.transform((line) => line.split(/\s+(?=-)/)),
      conditional.transform((one) => [one]),
    ]),
    description,
  );
}

const argumentKeys = Object.fromEntries(
  Object.values(BUILD_SYSTEMS).map(({ options }) => [options.key, argumentsOf(options.command)]),
) as Record<(typeof BUILD_SYSTEMS)[AdapterKind]["options"]["key"], ReturnType<typeof argumentsOf>>;

export const adapterKeys = {
  adapter: optional(
    choiceOf("adapter", [...ADAPTER_KINDS, "none"]),
    "Which of the project's own build systems to drive. none infers the products instead.",
  ),
  buildFile: optional(path, "The file of the project's own build system to start from, such as src/Makefile."),
  ...argumentKeys,
  copySource: optional(
    yesOrNo,
    "Whether CMake or Meson gets a copy of the source. By default it does if it would write to the source folder.",
  ),
};
