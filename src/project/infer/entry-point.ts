const ENTRY_NAME = /\b(?:w?main|w?WinMain)\b/;
const ENTRY_NAMES = new Set(["main", "wmain", "WinMain", "wWinMain"]);

const COMMENT_OR_LITERAL = new RegExp(
  [
    /\/\/.*/,
    /\/\*[\s\S]*?(?:\*\/|$)/,
    /\b(?:u8|[uUL])?R"([^\s()\\]{0,16})\([\s\S]*?(?:\)\1"|$)/,
    /"[^"\\\n]*(?:\\.[^"\\\n]*)*"/,
    // Numbers are matched whole, so that the digit separator in 1'000 does not start a character literal.
    /\b\d[\w']*/,
    /'[^'\\\n]*(?:\\.[^'\\\n]*)*'/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

const DIRECTIVE_OR_TOKEN = /^[ \t]*#.*|[\w$]+|::|->|\S/gm;

/** The tokens of a source, with each directive as one token and each literal as a bare quote. */
export function tokensOf(source: string): string[] {
  const code = source
    .replace(/^\xEF\xBB\xBF/, "")
    .replace(/\r\n?/g, "\n")
    .replaceAll("\\\n", "")
    .replace(COMMENT_OR_LITERAL, (found) => {
      if (found.startsWith("/")) return " ";
      return /^\d/.test(found) ? found : '"';
    });
  return code.match(DIRECTIVE_OR_TOKEN) ?? [];
}

interface Conditional {
  /** The current branch is never compiled. */
  dead: boolean;
  /** An earlier branch is always compiled. */
  decided: boolean;
  /** Each branch may open the same brace, so each starts from the depth at the `#if`. */
  depth: number;
}

function followDirective(directive: string, conditionals: Conditional[], depth: number): number {
  const [, name = "", argument = ""] = /#\s*(\w*)(.*)/.exec(directive) ?? [];
  if (name === "endif") conditionals.pop();
  if (name.startsWith("if")) conditionals.push({ dead: false, decided: false, depth });
  const current = conditionals.at(-1);
  if (!current || !/^(?:if|elif|else)/.test(name)) return depth;
  const test = argument.replace(/[\s()]/g, "");
  current.dead = current.decided || /^(?:0|false)(?:&&[^|]*)?$/.test(test);
  current.decided ||= test === "1";
  return current.depth;
}

/** The tokens at file scope, with `{` standing for each block. Branches such as `#if 0` are skipped. */
function outerTokens(tokens: readonly string[]): string[] {
  const outer: string[] = [];
  const conditionals: Conditional[] = [];
  let depth = 0;
  let live = true;
  for (const token of tokens) {
    if (token.includes("#")) {
      depth = followDirective(token, conditionals, depth);
      live = !conditionals.some(({ dead }) => dead);
    } else if (!live) continue;
    else if (token === "}") depth = Math.max(0, depth - 1);
    else {
      // What `extern "C" {` holds is still at file scope.
      const isLinkage = depth === 0 && outer.at(-1) === '"' && outer.at(-2) === "extern";
      if (depth === 0) outer.push(token);
      if (token === "{" && !isLinkage) depth++;
    }
  }
  return outer;
}

/** The most tokens between a function's name and its body. The limit keeps the scan linear on any input. */
const MAX_SIGNATURE_TOKENS = 200;

/** Whether what follows a function's name is its parameters and then a body. */
function leadsToBody(following: readonly string[]): boolean {
  if (following[0] !== "(") return false;
  let depth = 0;
  let parameters: readonly string[] | undefined;
  for (const [index, token] of following.entries()) {
    if (token === "(") depth++;
    else if (token === ")") {
      if (--depth === 0) parameters ??= following.slice(1, index);
    } else if (depth > 0) continue;
    else if (token === "{") return true;
    else if (depth < 0 || token === ";" || token === "," || token === "=") return false;
    // An old-style definition declares its parameters next: main(argc, argv) int argc;
    else if (parameters?.[1] === "," && parameters.includes(token)) return true;
  }
  return false;
}

/** After these, the name is a member, an initialiser or part of an expression. */
const NOT_A_DEFINITION = new Set(["::", ".", "->", ":", ",", "=", "(", "~"]);

/** Whether C or C++ source text defines a program's entry point. Macros are not expanded. */
export function hasEntryPoint(source: string): boolean {
  if (!ENTRY_NAME.test(source)) return false;
  const tokens = outerTokens(tokensOf(source));
  return tokens.some(
    (token, index) =>
      ENTRY_NAMES.has(token) &&
      !NOT_A_DEFINITION.has(tokens[index - 1] ?? "") &&
      leadsToBody(tokens.slice(index + 1, index + MAX_SIGNATURE_TOKENS)),
  );
}
