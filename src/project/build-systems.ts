/** What must be known of another build system before its driver is loaded. */
export interface BuildSystem {
  /** A folder with any of these files is built by it. */
  markers: readonly string[];
  /** The key of build.yaml that holds its arguments, and the command that gets them. */
  options: { key: string; command: string };
  /** The store's packages that serve where the host lacks its tools. */
  packages: readonly string[];
  hasCompileDatabase: boolean;
}

/** In order of preference. Each is driven by `src/backend/NAME/driver.ts`, and this is its only registration. */
export const BUILD_SYSTEMS = {
  cmake: {
    markers: ["CMakeLists.txt"],
    options: { key: "cmake", command: "cmake" },
    packages: ["cmake", "ninja", "pkgconf"],
    hasCompileDatabase: true,
  },
  meson: {
    markers: ["meson.build"],
    options: { key: "meson", command: "meson setup" },
    packages: ["meson", "meson-python", "ninja", "pkgconf"],
    hasCompileDatabase: true,
  },
  autotools: {
    markers: ["configure", "configure.ac"],
    options: { key: "configure", command: "configure" },
    packages: ["autotools", "make", "pkgconf"],
    hasCompileDatabase: false,
  },
  make: {
    markers: ["GNUmakefile", "makefile", "Makefile"],
    options: { key: "make", command: "make" },
    packages: ["make", "pkgconf"],
    hasCompileDatabase: false,
  },
} as const satisfies Record<string, BuildSystem>;

export type AdapterKind = keyof typeof BUILD_SYSTEMS;

export const ADAPTER_KINDS = Object.keys(BUILD_SYSTEMS) as [AdapterKind, ...AdapterKind[]];

export function buildSystemNamed(name: string | undefined): BuildSystem | undefined {
  return ADAPTER_KINDS.includes(name as AdapterKind) ? BUILD_SYSTEMS[name as AdapterKind] : undefined;
}
