/** A quoted or plain word, which may hold `$(...)` one level deep, or else an operator. */
const TOKEN =
  /#[^\n]*|\d*(?:>>|>&|<&|<<-?|&>|[<>])|(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|`[^`]*`|\$\{[^}]*\}|\$\((?:[^()]|\([^()]*\))*\)|[^\s;&|()<>])+|;;|&&|\|\||[;&|()\n]/gs;
const SUBSTITUTION = /`([^`]*)`|\$\((?!\()((?:[^()]|\([^()]*\))*)\)/gs;
const KEYWORD = /^(?:if|then|elif|else|fi|while|until|do|done|[{}!])$/;

export interface ShellCommand {
  /** Without quotes, redirections and leading assignments. Variables are not expanded. */
  words: string[];
  /** The file that its output is redirected to. */
  output?: string | undefined;
  /** It follows `!`. */
  isNegated?: boolean | undefined;
  /** It is substituted into what `echo` or `printf` prints. */
  isPrinted?: boolean | undefined;
}

function unquoted(word: string): string {
  return word.replace(/\\(.)|['"]/gs, "$1");
}

/** The simple commands that a line of sh could run. It reads what recipes hold, and is no complete parser. */
export function commandsIn(script: string): ShellCommand[] {
  const commands: ShellCommand[] = [];
  const tokens = (script.replaceAll("\\\n", " ").match(TOKEN) ?? []).filter((token) => !token.startsWith("#"));
  let command: ShellCommand = { words: [] };
  const skipTo = (isLast: (token: string) => boolean): string[] => {
    const at = tokens.findIndex(isLast);
    return tokens.splice(0, at < 0 ? tokens.length : at + 1);
  };
  const substitute = (word: string): void => {
    const live = word.replace(/\\.|("(?:\\.|[^"\\])*"|`[^`]*`)|'[^']*'/gs, "$1");
    const isPrinted = /^(?:echo|printf)$/.test(command.words[0] ?? "");
    for (const [, old, inner = old ?? ""] of live.matchAll(SUBSTITUTION))
      commands.push(...commandsIn(inner).map((one) => ({ isPrinted, ...one })));
  };
  const skipPattern = (): unknown => skipTo((token) => token === ")" || token === "esac");
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    const isFirst = command.words.length === 0;
    if (/^(?:;;|&&|\|\||[;&|()\n])$/.test(token)) {
      // `name ()` defines a function.
      if (!isFirst && token !== "(") commands.push(command);
      command = { words: [] };
      if (token === ";;") skipPattern();
    } else if (/^\d*[<>]|^&>/.test(token)) {
      const file = unquoted(tokens.shift() ?? "");
      if (/^1?>>?$/.test(token)) command.output = file;
    } else if (isFirst && token === "case") skipPattern();
    else if (isFirst && token === "for") {
      const head = skipTo((one) => one === "do").filter((one) => !/^[;\n]$/.test(one));
      head.forEach(substitute);
      // A list of tests that came out empty runs nothing.
      let depth = head.length === 3 && head[1] === "in" ? 1 : 0;
      while (depth > 0 && tokens.length > 0) depth += skipTo((one) => /^do(?:ne)?$/.test(one)).at(-1) === "do" ? 1 : -1;
    } else if (isFirst && (KEYWORD.test(token) || token === "esac")) command.isNegated ||= token === "!";
    else {
      substitute(token);
      if (!isFirst || !/^\w+=/.test(token)) command.words.push(unquoted(token));
    }
  }
  return command.words.length > 0 ? [...commands, command] : commands;
}
