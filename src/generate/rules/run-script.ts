import { quote } from "../../system/shell.ts";
import { GENERATED_NOTICE } from "../files.ts";
import type { RuleSource } from "./rules.ts";

/**
 * Reads a compiler's dependency file, whose paths start from the root, and calls `found` with each as the tool spells it.
 * The tools' own readers would not do: they start from another folder, and Ninja's ends a name at `&` or a quote.
 */
const READ_DEPFILE = String.raw`{
  sub(/\r$/, ""); goesOn = sub(/\\$/, "")
  whole = $0; gsub(/^ +| +$/, "", whole)
  # GNU ld gives each name a line, and escapes nothing.
  if (isPastTarget && whole ~ / / && (getline ignored <whole) >= 0) { close(whole); gsub(/ /, "\001", whole); $0 = whole }
  gsub(/\\ /, "\001"); gsub(/\\#/, "#"); gsub(/\$\$/, "$")
  count = split($0, words)
  for (at = 1; at <= count; at++) {
    path = words[at]
    if (!isPastTarget) { isPastTarget = path ~ /:$/; continue }
    gsub(/\001/, " ", path); gsub(/\\:/, ":", path); sub(/^(\.\/)+/, "", path)
    if (path !~ /^\//) path = ENVIRON["root"] "/" path
    if (index(path, ENVIRON["here"] "/") == 1) path = substr(path, length(ENVIRON["here"]) + 2)
    if (!seen[path]++) found(path)
  }
  if (!goesOn) isPastTarget = 0
}`;

/** What one tool adds to the script. `$stamp` is the argument of `-s`. */
export interface Bookkeeping {
  /** The body of awk's `found(path)`. */
  found: string;
  /** Where its lines go. */
  redirection?: string;
  before?: string;
  after?: string;
}

/** Runs one action as our engine does, so that it writes the same bytes. */
export function actionRunnerScript({ root, folder }: RuleSource, tool: Bookkeeping): string {
  return `#!/bin/sh
# ${GENERATED_NOTICE}
# Runs one command from the project's root, in a bare environment, once its outputs are removed.
#   -o OUTPUT   -d DEPFILE   -r LIST RESPONSE_FILE   -f FOLDER_TO_EMPTY   -s STAMP
#   -k keeps the time of an output that comes out the same
root=${quote(root)}
here=$root/${quote(folder)}
export root here
cd "$root" || exit
set -f
IFS='
'
outputs= depfile= list= response= stamp= keep= own=
while [ "$1" != -- ]; do
  case $1 in
    -o) outputs=$outputs$2$IFS; shift ;;
    -d) depfile=$2; shift ;;
    -r) list=$here/$2 response=$3; shift 2 ;;
    -f) own=$2; shift ;;
    -s) stamp=$here/$2; shift ;;
    -k) keep=$(mktemp -d "$here/.kept.XXXXXX") || exit ;;
  esac
  shift
done
shift
${tool.before ?? ""}
number=0
for output in $outputs; do
  number=$((number + 1))
  if [ -n "$keep" ] && [ -f "$output" ]; then mv -- "$output" "$keep/$number"; fi
done
rm -f -- $outputs $depfile || exit
if [ -n "$own" ]; then rm -rf -- "$own" && mkdir -p -- "$own" || exit; fi
for output in $outputs $response; do [ -d "\${output%/*}" ] || mkdir -p -- "\${output%/*}" || exit; done
if [ -n "$list" ]; then cp -- "$list" "$response" || exit; fi

env -i PATH="$PATH" \${HOME:+"HOME=$HOME"} \${TMPDIR:+"TMPDIR=$TMPDIR"} "$@" </dev/null
status=$?

number=0
for output in $outputs; do
  number=$((number + 1))
  if [ $status = 0 ] && [ ! -e "$output" ]; then echo "$output was not written" >&2; status=1; fi
  if [ -n "$keep" ] && cmp -s -- "$output" "$keep/$number"; then mv -- "$keep/$number" "$output"; fi
done
if [ $status = 0 ] && [ -n "$depfile" ]; then
  LC_ALL=C awk '
function found(path) { ${tool.found} }
${READ_DEPFILE}' <"$depfile" ${tool.redirection ?? ""}|| status=1
fi
if [ -n "$depfile$response$keep" ]; then rm -rf -- $depfile $response $keep; fi
if [ $status != 0 ]; then rm -f -- $outputs; exit $status; fi
${tool.after ?? ""}
`;
}
