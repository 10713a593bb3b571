import { posix } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { isHeader } from "../../project/languages/sources.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import type { Session } from "../../resolve/session.ts";
import { openDebianArchive } from "../../store/debian/archive.ts";
import { debianReleaseOf } from "../../store/overlay.ts";
import { BuildError } from "../../system/errors.ts";
import type { Toolchain } from "../../toolchain/model.ts";

/** Packages whose names do not follow from those of their headers, libraries and modules. */
const IRREGULAR: Record<string, string[]> = {
  "zlib1g-dev": ["z", "zlib", "zconf"],
  "libssl-dev": ["openssl", "crypto"],
  "libcurl4-openssl-dev": ["curl"],
  "libbz2-dev": ["bzlib", "bzip2"],
  "libncurses-dev": ["curses", "ncursesw", "tinfo"],
  "libglib2.0-dev": ["glib", "gio", "glib-2.0", "gio-2.0", "gobject-2.0"],
  "libgtk-3-dev": ["gtk", "gtk+-3.0"],
  "libasound2-dev": ["alsa", "asound"],
  "libxml2-dev": ["xml", "xml-2.0"],
  "libjpeg-dev": ["jpeglib"],
  "libpcre2-dev": ["pcre2-8"],
  "libfreetype-dev": ["ft2build", "freetype2"],
  "libexpat1-dev": ["expat"],
  "libuv1-dev": ["uv"],
  "libusb-1.0-0-dev": ["usb", "usb-1.0"],
  "nlohmann-json3-dev": ["nlohmann", "nlohmann_json"],
};

const MISSING = [
  /fatal error: '([^']+)' file not found/,
  /fatal error: (\S+): No such file/,
  /(?:unable to find library|cannot find) -l([\w.+-]+)/,
  /unable to find (?:dynamic|static) system library '([^']+)'/,
  /could not open '([\w.+-]+)\.lib'/,
];

async function debianPackageFor(
  name: string,
  toolchain: Toolchain,
  { context, store }: Session,
): Promise<string | undefined> {
  const stem = (name.split("/")[0] ?? "").toLowerCase().replace(/\.h\w*$|^lib(?=.)/g, "");
  const known = Object.keys(IRREGULAR).find((one) => IRREGULAR[one]?.includes(stem));
  if (known) return known;
  const { arch } = toolchain.target;
  const base = store.recipes.find(toolchain.packages.sysroot ?? `sysroot-glibc-2.36-${arch}`);
  const place = base && debianReleaseOf(base, toolchain.target);
  // Use only a cached index, because an error message does not justify a download.
  const archive = openDebianArchive({ ...context, offline: true });
  for (const guess of [`lib${stem}-dev`, `${stem}-dev`]) {
    const found = place && (await archive.resolve({ ...place, packages: [guess] }).catch(() => []));
    if (found?.[0]) return found[0].name;
  }
  return undefined;
}

function settingsPlace({ project }: Session): string {
  return project.isScript ? "the script's settings" : "build.yaml";
}

/** How to get the header, library or pkg-config module of this name. */
export async function remedyFor(name: string, toolchain: Toolchain, session: Session): Promise<string> {
  const { target } = toolchain;
  const settings = settingsPlace(session);
  const { catalog, libraries, isScript } = session.project;
  const library = (["headers", "libs", "pkg"] as const).map((kind) => catalog.providing(kind, name)).find(Boolean);
  if (library && libraries.some((one) => one.library.name === library.name))
    return `${name} is in the library ${library.name}. Name that in the product's "uses".`;
  if (library) {
    const add = isScript ? `Add "libraries: [${library.name}]" to ${settings}` : `Run \`build add ${library.name}\``;
    const hasDebian = target.platform.hasDebianPackages && target.sysroot === undefined;
    const found = hasDebian && (await debianPackageFor(name, toolchain, session));
    const isNew = found && !session.project.files.some(({ value }) => value.debian?.includes(found));
    if (found && !isNew) return remedyWithoutCatalog(name, toolchain, session);
    const prebuilt = isNew ? ` Or, for glibc targets only, add "debian: [${found}]" to ${settings}.` : "";
    return `${name} is in the library ${library.name}. ${add}.${prebuilt}`;
  }
  return remedyWithoutCatalog(name, toolchain, session);
}

async function remedyWithoutCatalog(name: string, toolchain: Toolchain, session: Session): Promise<string> {
  const { target } = toolchain;
  const settings = settingsPlace(session);
  const viaDependency = `under "dependencies" in ${settings}, and name it in "uses"`;
  if (target.sysroot !== undefined) {
    if (name === "gcc")
      return `Your sysroot, ${target.sysroot}, lacks GCC's libgcc.a and crtbegin.o. Put them in its usr/lib/gcc/TRIPLE/VERSION, or name their folder with --gcc-install-dir=DIR in "ldflags".`;
    return `If ${name} belongs to a library, put that in your sysroot, ${target.sysroot}, or add it ${viaDependency}.`;
  }
  if (!target.platform.hasDebianPackages) {
    return `Debian packages cannot be used for ${target.name}. If ${name} belongs to a library, add that ${viaDependency}.`;
  }
  const found = await debianPackageFor(name, toolchain, session);
  const listed = session.project.files.flatMap(({ value }) => value.debian ?? []);
  if (found === undefined)
    return `If ${name} belongs to a library, add its -dev package under "debian", or its source ${viaDependency}.`;
  if (toolchain.sysroot === undefined && (listed.includes(found) || !target.isHost)) {
    return `This compiler uses the machine's own libraries. Install Debian's ${found}, or its equivalent, on this machine.`;
  }
  return listed.includes(found)
    ? `${found} is in the sysroot. Name its module under "pkg" to get its folders and flags.`
    : `Debian has ${name} in ${found}. Add "debian: [${found}]" to ${settings}.`;
}

function ownHeaderHint(name: string, sameNamed: readonly string[]): string | undefined {
  const file = sameNamed.find((one) => isHeader(one) && `/${one}`.endsWith(`/${name}`));
  if (file === undefined) return undefined;
  const folder = file === name ? "." : file.slice(0, -name.length - 1);
  return `The project has ${file}. Add "${folder}" to "include", or the product that has it to "uses".`;
}

/** Adds a hint to the error if the tool's output reports a missing header or library. */
export async function withLibraryHint(
  error: BuildError,
  output: string,
  toolchain: Toolchain,
  { project, session }: ResolvedBuild,
): Promise<BuildError> {
  const name = MISSING.map((pattern) => pattern.exec(stripVTControlCharacters(output))?.[1]).find(Boolean);
  if (name === undefined) return error;
  const own = project.tree
    .files()
    .filter((file) => posix.basename(file).toLowerCase() === posix.basename(name).toLowerCase());
  const hint = own.length > 0 ? ownHeaderHint(name, own) : await remedyFor(name, toolchain, session);
  return hint === undefined ? error : new BuildError(error.message, { ...error, hint }, error.exitCode);
}
