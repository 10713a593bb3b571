import { basename } from "node:path";

/** What must be known of another build system before its driver is loaded. */
export interface BuildSystem {
  /** A folder with any of these files is built by it. */
  markers: readonly string[];
  /** Where it can start from a file of another name: the usual forms of such a name, and the option that takes it. */
  otherFiles?: { names: RegExp; option: string };
  /** The key of build.yaml that holds its arguments, and the command that gets them. */
  options: { key: string; command: string };
  /** The store's packages that serve where the host lacks its tools. */
  packages: readonly string[];
  hasCompileDatabase: boolean;
  /** Its options are written `-DNAME=VALUE`, so it gets those of the command line. */
  takesDefines?: boolean;
  /** It has `CMakePresets.json`. */
  hasPresets?: boolean;
  /** The names of the files that declare its tests, and what such a declaration and a call of another system look like. */
  tests: { files: RegExp; declaration: RegExp; delegation?: RegExp };
}

/** In order of preference. Each is driven by `src/backend/NAME/driver.ts`, and this is its only registration. */
export const BUILD_SYSTEMS = {
  cmake: {
    markers: ["CMakeLists.txt"],
    options: { key: "cmake", command: "cmake" },
    packages: ["cmake", "ninja", "pkgconf"],
    hasCompileDatabase: true,
    takesDefines: true,
    hasPresets: true,
    tests: { files: /^CMakeLists\.txt$|\.cmake$/, declaration: /^\s*(?:add_test|\w+_discover_tests)\s*\(/im },
  },
  meson: {
    markers: ["meson.build"],
    options: { key: "meson", command: "meson setup" },
    packages: ["meson", "meson-python", "ninja", "pkgconf"],
    hasCompileDatabase: true,
    takesDefines: true,
    tests: { files: /^meson\.build$/, declaration: /^\s*test\s*\(/m },
  },
  autotools: {
    markers: ["configure", "configure.ac"],
    options: { key: "configure", command: "configure" },
    packages: ["autotools", "make", "pkgconf"],
    hasCompileDatabase: false,
    tests: { files: /^Makefile\.am$|^configure\.ac$/, declaration: /^\s*TESTS\s*\+?=|^check(?:-local)?:/m },
  },
  make: {
    markers: ["GNUmakefile", "makefile", "Makefile"],
    otherFiles: { names: /^(?:GNU)?[Mm]akefile[-._](?!(?:am|in|ya?ml|[cm]?[jt]s)$)[\w-]+$|\.ma?k$/, option: "-f" },
    options: { key: "make", command: "make" },
    packages: ["make", "pkgconf"],
    hasCompileDatabase: false,
    tests: {
      files: /^(?:GNUmakefile|[Mm]akefile)$/,
      declaration: /^(?:[\w-]+ +)*(?:check|tests?)(?: +[\w-]+)* *:/m,
      delegation: /^\t(?:.*[\s@(/])?(?:cmake|ctest|meson|ninja)(?:[\s)]|$)|^# CMAKE generated/im,
    },
  },
} as const satisfies Record<string, BuildSystem>;

export type AdapterKind = keyof typeof BUILD_SYSTEMS;

export const ADAPTER_KINDS = Object.keys(BUILD_SYSTEMS) as [AdapterKind, ...AdapterKind[]];

export function buildSystemNamed(name: string | undefined): BuildSystem | undefined {
  return ADAPTER_KINDS.includes(name as AdapterKind) ? BUILD_SYSTEMS[name as AdapterKind] : undefined;
}

/** The build system that a file of this name belongs to. */
export function kindOfBuildFile(path: string): AdapterKind | undefined {
  return ADAPTER_KINDS.find((kind) => buildSystemNamed(kind)?.markers.includes(basename(path)));
}

/** The same for a file that the user names, which may be a variant such as `Makefile.linux`. */
export function kindOfNamedFile(path: string): AdapterKind | undefined {
  const isVariant = (kind: AdapterKind): unknown => buildSystemNamed(kind)?.otherFiles?.names.test(basename(path));
  return kindOfBuildFile(path) ?? ADAPTER_KINDS.find(isVariant);
}
