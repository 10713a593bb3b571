import { tokensOf } from "../infer/entry-point.ts";

/** What a text search shows about a C++ file's use of modules. Only the compiler's scanner can name the modules. */
export interface ModuleMention {
  /** True if a declaration is outside every `#if`. Many libraries use modules only when a macro is set. */
  isCertain: boolean;
  /** True for a module unit, before which no header may be force-included. */
  isUnit: boolean;
  importsStd: boolean;
}

const KEYWORD = /^(?:\xEF\xBB\xBF)?[ \t]*(?:export[ \t]+)?(?:module|import)\b/m;
const DECLARATION = /^(?:module (?:;|\w+ (?:[.:] \w+ )*[;[])|import (?:[<":] |\w+ [.;[]))/;
/**
 * What can precede a module declaration: the end of a declaration, a directive or a macro. After a type, `module` is an
 * ordinary identifier.
 */
const BEFORE = /^(?:[;})]|export|[A-Z_\d]+)$|#/;
/** Enough tokens for any realistic module name. */
const MAX_DECLARATION_TOKENS = 24;

export function moduleMentionIn(source: string): ModuleMention | undefined {
  if (!KEYWORD.test(source)) return undefined;
  const tokens = tokensOf(source);
  const found: { text: string; isCertain: boolean }[] = [];
  let [conditionals, braces] = [0, 0];
  for (const [index, token] of tokens.entries()) {
    if (/^\s*#\s*if/.test(token)) conditionals++;
    else if (/^\s*#\s*endif/.test(token)) conditionals--;
    else if (token === "{" || token === "}") braces += token === "{" ? 1 : -1;
    else if (braces === 0 && (token === "module" || token === "import")) {
      const text = tokens.slice(index, index + MAX_DECLARATION_TOKENS).join(" ");
      if (BEFORE.test(tokens[index - 1] ?? ";") && DECLARATION.test(text))
        found.push({ text, isCertain: conditionals === 0 });
    }
  }
  if (found.length === 0) return undefined;
  return {
    isCertain: found.some(({ isCertain }) => isCertain),
    isUnit: found.some(({ text }) => text.startsWith("module")),
    importsStd: found.some(({ text }) => /^import std (?:\. compat )?;/.test(text)),
  };
}
