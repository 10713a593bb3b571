import { choicesHint } from "../../system/suggestions.ts";
import type { ProjectVariables } from "../variables/variables.ts";
import { SourceText } from "../yaml/location.ts";

const PLACEHOLDER = /@([A-Za-z_][\w.-]*)@|(?<!\$)\{(\{?)([A-Za-z_][\w.-]*)\}/g;

/** Fills in `@name@` and `{name}`. C uses braces too, so an unknown name in braces is left unchanged. */
export function fillTemplate(name: string, text: string, variables: ProjectVariables): string {
  return text.replace(PLACEHOLDER, (whole, strict?: string, extra?: string, braced?: string, offset?: number) => {
    const value = variables.find(strict ?? braced ?? "");
    if (value !== undefined) return extra ? whole.slice(1) : value;
    if (strict === undefined) return whole;
    const hint = `${choicesHint(strict, variables.names)} Define it under "vars" in build.yaml.`;
    throw new SourceText(name, text).error(offset ?? 0, `unknown variable "${strict}"`, hint);
  });
}
