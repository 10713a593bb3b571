// What a Makefile reads besides files: environment variables, and the commit that git is at.

import { join } from "node:path";
import { writeIfChanged } from "../../system/files.ts";
import { runSync } from "../../system/spawn.ts";
import { unwitnessed } from "../../system/witness.ts";
import { isMakefileVariant, readLatin1 } from "../external/source/file-kinds.ts";
import type { ToolSession } from "../external/tool-session.ts";

const SCRIPT = /\.(?:ma?k|sh)$|version[^/.]*$/i;
const VARIABLE = /(?<=\$[({]?|\bifn?def\s+|\(origin\s+)[A-Za-z_]\w*/g;
/** Make's own rules read these. */
const BUILT_IN = ["CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "LDLIBS"];
/** These differ from one shell or command to the next. */
const VOLATILE = /^(?:_|S?RANDOM|SECONDS|EPOCH\w+|PPID|BASH\w*|LINENO|(?:OLD)?PWD|SHLVL|PATH|MAKE\w*|MFLAGS)$/;
const ASKS_GIT = /\bgit\b.*\b(?:describe|rev-parse|rev-list|log|show|tag|branch)\b/i;
const GIT_STATE = "git rev-parse HEAD --abbrev-ref HEAD; git describe --always; git describe --tags --always";

/**
 * A checksum of those that the Makefiles and scripts among `files` name. A shell works it out, so that the check for
 * an unchanged build can repeat it, and no value, which may be a credential, is stored.
 */
export function ambientInputs({ request, context }: ToolSession, files: readonly string[]): string {
  const texts = files
    .filter((path) => isMakefileVariant(path) || SCRIPT.test(path))
    .map((path) => readLatin1(join(request.source, path)));
  const names = new Set([...BUILT_IN, ...texts.flatMap((text) => text.match(VARIABLE) ?? [])]);
  const values = [...names].filter((name) => !VOLATILE.test(name)).map((name) => `\${${name}+"${name}=$${name}"}`);
  const git = texts.some((text) => ASKS_GIT.test(text)) ? GIT_STATE : "";
  const { folder: cwd, locks } = request;
  // A file, since the names may be too many for one argument.
  const script = join(cwd, "ambient-inputs.sh");
  writeIfChanged(script, `{ printf '%s\\n' ${values.sort().join(" ")}; ${git}\n} 2>/dev/null | cksum\n`);
  const { stdout } = runSync(["/bin/sh", script], { cwd, env: unwitnessed(context.env) });
  if (locks) context.witness.recordDryRun({ argv: ["/bin/sh", script], cwd, env: {}, expectedOutput: stdout, locks });
  return stdout;
}
