import { basename, isAbsolute } from "node:path";
import { isInside } from "../../system/files.ts";
import { commandsIn, type ShellCommand } from "./shell-commands.ts";

/** What a command of a recipe does. Whatever is not known to do something else may be a test. */
export type CommandKind = "compile" | "make" | "chore" | "compare" | "test";

const anyOf = (names: string): Set<string> => new Set(names.split(/\s+/));

const COMPILERS =
  /(?:^|-)(?:(?:g|t|em|nv)?cc|(?:g|c|em)\+\+|rustc|clang(?:\+\+|-cl)?|gfortran|ld(?:\.\w+)?|lld|ar|ranlib|as|[ny]asm|windres|dlltool)(?:-[\d.]+)?$/;
const BUILD_TOOLS = /(?:^|-)(?:strip|objcopy|objdump|size|nm|pkg-config|pkgconf)$/;
const CHORES = anyOf(`: true false echo printf cd pwd test [ [[ exit return break continue set unset export shift read
  trap umask ulimit wait sleep local type which hash kill pkill killall
  mkdir rmdir rm cp mv ln touch chmod install cat tee ls find sed tr cut sort uniq head tail wc expr seq
  basename dirname realpath readlink mktemp date uname nproc getconf tput clear tar gzip gunzip unzip git xxd
  bison yacc flex lex m4 gperf re2c ragel protoc moc msgfmt makedepend ctags doxygen makeinfo autoreconf
  chown ldconfig gcov lcov genhtml gcovr`);
const AUTOTOOLS_SCRIPTS = anyOf("depcomp ylwrap missing install-sh mkinstalldirs config.status configure");
const COMPARISONS = anyOf("diff cmp grep egrep fgrep md5sum sha1sum sha256sum");
/** Each runs the command that follows its own options. */
const PREFIXES = anyOf("env exec command time timeout nice nohup stdbuf xargs ccache sccache distcc");
const SHELLS = anyOf("sh bash dash ash ksh zsh");

export function isBuildInput(path: string): boolean {
  return /\.(?:[ch](?:c|h|pp|xx|\+\+)?|inc|inl|def|[sSdoa]|l[oa]|obj|mk|pc)$/.test(path);
}

function kindsOfCommand({ words, output, isNegated }: ShellCommand, tree: string): CommandKind[] {
  const [program = "", ...args] = words;
  const name = basename(program);
  const kindsOfWords = (inner: string[]): CommandKind[] => kindsOfCommand({ words: inner, output, isNegated }, tree);
  const kindsFrom = (at: number): CommandKind[] => (at < 0 ? ["chore"] : kindsOfWords(args.slice(at)));
  if ((output !== undefined && isBuildInput(output)) || AUTOTOOLS_SCRIPTS.has(name)) return ["chore"];
  if (name === "libtool") return [args.some((arg) => /^(?:--mode=)?exec(?:ute)?$/.test(arg)) ? "test" : "compile"];
  // A project's own program may have any name, such as ./test or ./sort.
  if (isAbsolute(program) ? isInside(tree, program) : program.includes("/")) return ["test"];
  if (COMPILERS.test(name)) return [isNegated ? "test" : "compile"];
  if (/^g?make$/.test(name)) return ["make"];
  if (BUILD_TOOLS.test(name) || (name === "command" && /^-[vV]$/.test(args[0] ?? ""))) return ["chore"];
  if (PREFIXES.has(name)) return kindsFrom(args.findIndex((arg) => !/^-|^\w+=|^[\d.]+[smh]?$|^\{\}$/.test(arg)));
  if (name === "eval") return kindsOf(args.join(" "), tree);
  if (SHELLS.has(name)) {
    const at = args.findIndex((arg) => !arg.startsWith("-"));
    if (/^-\w*c$/.test(args[at - 1] ?? "")) return kindsOf(args[at] ?? "", tree);
    return at < 0 ? ["test"] : kindsOfWords([`./${args[at]}`, ...args.slice(at + 1)]);
  }
  const action = name === "find" ? args.findIndex((arg) => /^-exec(?:dir)?$/.test(arg)) : -1;
  if (action >= 0) return kindsFrom(action + 1);
  if (/^(?:cmake|ninja|meson|zig)$/.test(name))
    return [args.some((arg) => /^(?:test|check|run|-P)$/.test(arg)) ? "test" : "compile"];
  return [CHORES.has(name) ? "chore" : COMPARISONS.has(name) ? "compare" : "test"];
}

/** The kinds of all commands in one line of a recipe. `tree` is the folder that holds the project's own programs. */
export function kindsOf(line: string, tree: string): CommandKind[] {
  return commandsIn(line).flatMap((command) => kindsOfCommand(command, tree));
}
