import { choicesHint } from "../../system/errors.ts";
import type { Variables } from "../variables/variables.ts";
import { SourceText } from "../yaml/location.ts";

const PLACEHOLDER = /@([A-Za-z_][\w.-]*)@|(?<!\$)\{(\{?)([A-Za-z_][\w.-]*)\}/g;

/** Fills `@name@` and `{name}`. Braces are also C's own, so an unknown name in them stays as it is. */
export function fillTemplate(name: string, text: string, variables: Variables): string {
  return text.replace(PLACEHOLDER, (whole, strict?: string, extra?: string, braced?: string, offset?: number) => {
    const value = variables.find(strict ?? braced ?? "");
    if (value !== undefined) return extra ? whole.slice(1) : value;
    if (strict === undefined) return whole;
    const hint = `${choicesHint(strict, variables.names)} Define it under "vars" in build.yaml.`;
    throw new SourceText(name, text).error(offset ?? 0, `unknown variable "${strict}"`, hint);
  });
}
