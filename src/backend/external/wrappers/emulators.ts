// The store's emulator under the names by which projects look for it. It is fetched only once one of them is started.

import type { Store } from "../../../store/store.ts";
import { BuildError } from "../../../system/errors.ts";
import { quote, script } from "../../../system/shell.ts";
import { fill } from "../../../system/template.ts";
import type { Target } from "../../../target/model.ts";
import { RESTORE_PATH } from "./host-path.ts";

/** Set where the runner cannot be fetched. An emulator of this machine then serves the project that asks for it. */
const NO_RUNNER = "CROSSWAY_NO_RUNNER";

/** qemu's -L names where the project's author has the target's libraries. The runner brings its own. */
const WITHOUT_LIBRARY_ROOT = `before= in_options=1
for word do
  shift
  [ -n "$in_options" ] && case $before:$word in
  -L:*) before=; continue ;;
  :-L) before=-L; continue ;;
  :-[0BDEgRrsUd] | :-cpu | :-dfilter | :-plugin | :-seed | :-trace | :-tb-size) before=$word ;;
  :-* | -*) before= ;;
  *) in_options= ;;
  esac
  set -- "$@" "$word"
done`;

function packagesOfRunner({ runner }: Target): Readonly<Record<string, string>> {
  return runner instanceof BuildError ? {} : runner.packages;
}

/** The scripts by their names. There are none for a runner of the user's, which may itself be found by such a name. */
export function emulatorScripts(target: Target, run: string): [name: string, text: string][] {
  const names = Object.keys(packagesOfRunner(target)).flatMap((one) => target.platform.emulatorNames?.[one] ?? []);
  return fill(names, target.vars).map((name) => [
    name,
    script([
      `if [ -n "$${NO_RUNNER}" ] && (${RESTORE_PATH}; command -v ${quote(name)} >/dev/null || [ "$1" = --version ]); then`,
      `  ${RESTORE_PATH}; exec ${quote(name)} "$@"`,
      "fi",
      WITHOUT_LIBRARY_ROOT,
      `exec ${quote(run)} "$@"`,
    ]),
  ]);
}

export function emulatorVariables(target: Target, store: Store): Record<string, string | null> {
  const packages = packagesOfRunner(target);
  const isOutOfReach = Object.keys(target.platform.emulatorNames ?? {}).some(
    (role) => packages[role] && !store.mayProvide(store.recipes.get(packages[role])),
  );
  return { [NO_RUNNER]: isOutOfReach ? "1" : null };
}
