import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { namesIn, readTextIfPresent, removeTree, temporaryName, writeAtomically } from "../../system/files.ts";
import { isPlain } from "../../system/shell.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";
import { hostTool, newestOf, onHost } from "../external/host-tools.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { hostPathOf } from "../external/wrappers/host-path.ts";

/** What `configure.ac` may call, and the program that shows that the host has it. */
const HELPERS: [RegExp, string][] = [
  [/AM_INIT_AUTOMAKE/, "automake"],
  [/LT_INIT|A[CM]_PROG_LIBTOOL/, "libtoolize"],
  [/AM_GNU_GETTEXT/, "autopoint"],
  [/PKG_(?:CHECK|PROG)_/, "pkg-config"],
];

async function hostAutoreconf({ cwd, context }: ToolSession): Promise<string | undefined> {
  const text = readTextIfPresent(join(cwd, "configure.ac")) ?? "";
  const least = newestOf("2.69", /AC_PREREQ\(\[?([\d.]+)/.exec(text)?.[1] ?? "0");
  const isComplete = HELPERS.every(([macro, program]) => !macro.test(text) || onHost(program, context));
  return isComplete ? hostTool("autoreconf", least, context) : undefined;
}

/**
 * The autotools name their own folders all through their scripts, and quote none. So they run from copies in
 * `scratch`, whose path holds no spaces. Returns their environment.
 */
function relocate(root: string, scratch: string): Record<string, string> {
  const usr = join(scratch, "usr");
  symlinkSync(join(root, "usr"), usr);
  const bin = join(scratch, "bin");
  const moved = (path: string): string =>
    readFileSync(path, "utf8")
      .replace(/\/usr\/bin\/(?=m4|perl|auto|aclocal|libtoolize)/g, `${bin}/`)
      .replace(/\/usr\/share(?=\/(?:auto|aclocal|libtool|gettext|misc)|["'])/g, `${usr}/share`)
      .replace(/^(\s*(?:prefix|datarootdir)=["']?)\/usr\b/gm, `$1${usr}`);
  const configuration = join(scratch, "autom4te.cfg");
  writeAtomically(configuration, moved(join(usr, "share/autoconf/autom4te.cfg")));
  for (const name of namesIn(join(usr, "bin")).filter((one) => /^(?:auto|aclocal|libtoolize)/.test(one))) {
    for (const alias of new Set([name, name.replace(/-[\d.]+$/, "")])) {
      writeAtomically(join(bin, alias), moved(join(usr, "bin", name)), 0o755);
    }
  }
  for (const name of ["perl", "m4"]) symlinkSync(join(usr, "bin", name), join(bin, name));
  const below = (folder: string, pattern: RegExp): string[] =>
    namesIn(folder).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));
  const modules = [...below(join(usr, "lib"), /-linux-/), join(usr, "share")].flatMap((folder) => [
    ...below(join(folder, "perl"), /^\d+\.\d+\.\d+$/),
    ...below(folder, /^perl-base$/),
  ]);
  return {
    AUTOM4TE_CFG: configuration,
    AUTOMAKE_LIBDIR: below(join(usr, "share"), /^automake-/)[0] ?? "",
    PERL5LIB: modules.join(":"),
    // Perl complains of a locale that its own C library lacks.
    LC_ALL: "C",
  };
}

/** Makes `configure` and the files that go with it, in the copy. */
export async function autoreconf(session: ToolSession): Promise<void> {
  const runOrThrow = (program: string, env: Record<string, string> = {}): Promise<void> => {
    const macros = existsSync(join(session.cwd, "m4")) ? ["-I", "m4"] : [];
    const argv = [program, "--force", "--install", ...macros];
    return session.runOrThrow({ name: "autoreconf", argv, env }, "autoreconf could not make the configure script");
  };
  const own = await hostAutoreconf(session);
  if (own) return runOrThrow(own);
  const { root } = await session.request.store.ensure("autotools");
  const scratch = makeTemporaryFolder("autotools", { fits: isPlain });
  // The temporary folder may be mounted noexec, so it holds only a link to the scripts.
  const scripts = temporaryName(join(session.request.folder, "autotools"));
  try {
    mkdirSync(scripts, { recursive: true });
    symlinkSync(scripts, join(scratch, "bin"));
    const env = { ...relocate(root, scratch), PATH: `${scratch}/bin:${hostPathOf(session.context.env)}` };
    await runOrThrow(join(scratch, "bin", "autoreconf"), env);
  } finally {
    removeTree(scratch);
    removeTree(scripts);
  }
}
