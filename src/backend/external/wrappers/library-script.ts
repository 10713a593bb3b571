import { join } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import { isInside } from "../../../system/files.ts";
import { type Lines, quote, words } from "../../../system/shell.ts";
import { KEEP_SHARED } from "../../../toolchain/link-inputs.ts";
import type { CompilerSpec } from "./model.ts";

/** sh text, in which `@{` stands for the `${` that a template cannot hold. Lists in it have one entry a line. */
export function sh(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw({ raw: parts.raw.map((part) => part.replaceAll("@{", "${")) }, ...values);
}

/** A response file that is larger would not fit on a command line. */
const RESPONSE_FILE_LIMIT = 500_000;

/**
 * Puts the words of each response file that names libraries in its place. Here and below, the new arguments are built
 * as text for `eval`, since a `set` for each word takes seconds on a long line. That text holds only references.
 */
const EXPAND_RESPONSE_FILES = sh`list= at=0 expands=
for word do
  at=$((at + 1)) file=@{word#@}
  if [ "$file" != "$word" ] && [ -f "$file" ] &&
    grep -Eqs -e '(^|[[:space:]"'\''])-([lL]|shared|static)|\.(so|dll)' -- "$file" </dev/null &&
    [ "$(wc -c <"$file")" -lt ${String(RESPONSE_FILE_LIMIT)} ] &&
    text=$(tr -d '\r' <"$file" | xargs printf '%s\n' 2>/dev/null); then
    eval "file$at=\$text"
    list="$list \$file$at" expands=1
  else
    list="$list \"\@{$at}\""
  fi
done
[ -n "$expands" ] && { IFS=$nl; set -f; eval "set -- $list"; set +f; unset IFS; }`;

/** What the link makes, and where it searches. */
const SURVEY = sh`before= makes_library= implib= folders=
for word do
  case $before in
  -o) out=$word ;;
  -L) folders=$folders$word$nl ;;
  *--out-implib) [ "$word" = -Xlinker ] && continue; implib=@{word#-Wl,} ;;
  *) case $word in
    -shared) makes_library=1 ;;
    -L?*) folders=$folders@{word#-L}$nl ;;
    *--out-implib[,=]*) implib=@{word#*--out-implib?}; implib=@{implib%%,*} ;;
    esac ;;
  esac
  before=$word
done`;

/** Lists the shared libraries that the project itself has linked, with their import libraries. */
function ownList({ wrapperFolder }: CompilerSpec): string {
  return quote(join(wrapperFolder, "shared-libraries"));
}

/**
 * `is_own FILE`: the project built it. Its static form may be half written or out of date, since nothing waits for it.
 * `static_form FILE` sets `archive`. On Windows that often has a name of its own, as zlibstatic or zlibstaticd.
 */
function formFunctions(spec: CompilerSpec): string {
  return sh`is_own() {
  [ -f ${ownList(spec)} ] && while IFS= read -r entry; do [ "$entry" -ef "$1" ] && return; done <${ownList(spec)}
  return 1
}
static_form() {
  base=@{1##*/}
  case $base in *.dll.a) stem=@{1%.dll.a} ;; *.so | *.so.[0-9]*) stem=@{1%.so*} ;; *) return 1 ;; esac
  for mark in "" static _static -static; do
    for archive in "$stem$mark.a" "@{stem%d}$mark@{stem#"@{stem%d}"}.a"; do [ -f "$archive" ] && return; done
  done
  return 1
}`;
}

/** `find_library NAME` sets `file` to what `-lNAME` stands for, where that is in one of the -L folders. */
function findLibrary({ toolchain }: CompilerSpec): string {
  const { libraryFiles, hasImportLibraries } = objectFormatOf(toolchain.target);
  const tried = libraryFiles.filter((file) => file !== "lib%.lib");
  const forms = tried.map((file) => `"${file.replace("%", () => "$1")}"`).join(" ");
  // Windows's own import libraries all look static, and are found as such.
  const system = hasImportLibraries ? "" : quote(toolchain.libraryFolders.map((folder) => `${folder}\n`).join(""));
  return sh`find_library() {
  case $1 in :*) set -- "@{1#:}" ;; *) set -- ${forms} ;; esac
  rest=$folders${system}
  while [ -n "$rest" ]; do
    folder=@{rest%%"$nl"*} rest=@{rest#*"$nl"}
    for base do file=$folder/$base; [ -f "$file" ] && return; done
  done
  file=
}`;
}

/**
 * `choose WORD` sets `new` to what is linked in its place, if anything. With `prefer_static`, that is the static form
 * of a library from elsewhere. Each shared library that remains joins `shared`, and `foreign` unless it is the project's.
 */
function choose({ toolchain }: CompilerSpec): string {
  const [system = ""] = toolchain.libraryFolders;
  const { ignoresLibraryCase, hasImportLibraries } = objectFormatOf(toolchain.target);
  // Windows code names the system's libraries in any letter case.
  const anyCase = sh`case $file:$1 in :*[[:upper:]]*)
      lower=$(printf %s "@{1#-l}" | tr '[:upper:]' '[:lower:]')
      [ -f ${quote(system)}"/lib$lower.a" ] && new=-l$lower ;;
    esac`;
  return sh`choose() {
  new= file=$1
  case $1 in
  -l?*) find_library "@{1#-l}"
    ${ignoresLibraryCase ? anyCase : ""} ;;
  -*) return ;;
  esac
  case $file in
  *.so | *.so.[0-9]* | *.dll | *.dll.a) [ -f "$file" ] || return ;;
  *.a | *.lib) is_own "$file" && shared=$shared$file$nl; return ;;
  *) return ;;
  esac
  case $file in */*) folder=@{file%/*} ;; *) folder=. ;; esac
  if ! is_own "$file"; then
    for one in ${words(toolchain.libraryFolders)}; do
      # The C library's parts must have the form of the whole program, which only the linker is told.
      [ "$one" -ef "$folder" ] && static_form "$file" || continue
      base=@{archive##*/lib}
      [ -n "$prefer_static" ] && new=-l@{base%.a}
      return
    done
    if [ -n "$prefer_static" ] && [ ! -e "$folder/${KEEP_SHARED}" ] && static_form "$file"; then
      new=$archive replaced=1
      return
    fi
    foreign=$foreign$file$nl
  fi
  shared=$shared$file$nl
  ${hasImportLibraries ? `# -static hides it from -l.\n  [ "$file" = "$1" ] || new=$file` : ""}
}`;
}

/** A static target's program finds a shared library from elsewhere where it was linked, as it has no other place. */
function addSearchPaths({ prefixes, toolchain }: CompilerSpec): string {
  // A release must not depend on where the project lies, so a dependency in its build folder is named from the program.
  const near = prefixes.filter((prefix) => isInside(toolchain.root, prefix)).map((prefix) => `${prefix}/lib`);
  return sh`  rest=$foreign
  while [ -n "$rest" ]; do
    file=@{rest%%"$nl"*} rest=@{rest#*"$nl"}
    folder=$(CDPATH= cd -- "$(dirname -- "$file")" && pwd)
    for one in ${words(near)}; do
      [ "$one" -ef "$folder" ] || continue
      way=$(realpath --relative-to="$(dirname -- "$out")" "$one" 2>/dev/null) && folder=\$ORIGIN/$way
    done
    set -- "$@" -Xlinker -rpath -Xlinker "$folder"
  done`;
}

export function libraryFunctions(spec: CompilerSpec): Lines {
  return ["nl='\n'", formFunctions(spec), findLibrary(spec), choose(spec)];
}

/** `choose_all ARGUMENTS` sets `list` to the text of the arguments to link with. */
const CHOOSE_ALL = sh`choose_all() {
  list= at=0 before= shared= foreign= replaced=
  for word do
    at=$((at + 1)) new=
    case $before in
    -l) choose "-l$word"; [ -n "$new" ] && list=@{list% *} ;;
    -o | -L | -M[FTQ] | -Xlinker) ;;
    *) choose "$word" ;;
    esac
    case $new in
    "") list="$list \"\@{$at}\"" ;;
    -l*) eval "new$at=\$new"; list="$list \"\$new$at\"" ;;
    # After -x, the driver would take it for a source.
    *) eval "new$at=\$new"; list="$list -Xlinker \"\$new$at\"" ;;
    esac
    before=$word
  done
  dynamic=$makes_library$shared
}`;

/**
 * Links `"$@"` through the function `run_linker`, and exits if that fails. `beforeEach` follows each choice of
 * libraries. The shared forms are the second try: a static one may need more than the project names.
 */
export function linkInBestForm(spec: CompilerSpec, isStatic: boolean, beforeEach: string): Lines {
  const { target } = spec.toolchain;
  const attempt = sh`attempt() {
  eval "set -- $list"
${isStatic && objectFormatOf(target).hasRunpath ? addSearchPaths(spec) : ""}
  run_linker "$@"
}`;
  const link = sh`prefer_static=${isStatic ? "1" : ""} why="has no static form"
choose_all "$@"
${beforeEach}
if [ -z "$replaced" ]; then
  attempt "$@" || exit
elif said=$(attempt "$@" 2>&1 >&3); then
  [ -z "$said" ] || printf '%s\n' "$said" >&2
else
  prefer_static= why="does not link in its static form"
  choose_all "$@"
  ${beforeEach}
  attempt "$@" || exit
fi 3>&1`;
  const remember = sh`[ -n "$makes_library" ] && for file in "$out" "$implib"; do
  case $file in /*) ;; *) file=$PWD/$file ;; esac
  [ -f "$file" ] && ! is_own "$file" && printf '%s\n' "$file" >>${ownList(spec)}
done`;
  // A build system's check may count any message as a failure.
  const tell = sh`case $makes_library:$PWD/$out in 1:* | */conftest* | */cmTC_* | */meson-private/*) ;; *)
  file=@{foreign%%"$nl"*} base=@{out:-the program}
  [ -n "$file" ] && [ ! -e "@{file%/*}/${KEEP_SHARED}" ] &&
    printf 'crossway: note: %s is linked dynamically, since %s %s\n' "@{base##*/}" "@{file##*/}" "$why" >&2 ;;
esac`;
  return [CHOOSE_ALL, attempt, EXPAND_RESPONSE_FILES, SURVEY, link, remember, isStatic && tell];
}
