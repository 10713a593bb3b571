import { join } from "node:path";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { digestOf, hostVariables } from "../../src/store/recipes.ts";
import { Store } from "../../src/store/store.ts";
import { createContext } from "../../src/system/context.ts";
import { currentHost } from "../../src/system/host.ts";

/** As Debian names it. */
export const HOST_ARCH = hostVariables(currentHost())["host.debian"];

/** What packages depend on for their maintainer scripts and services, and a program started by hand does not need. */
export const NOT_NEEDED = [
  "debconf",
  "dpkg",
  "adduser",
  "passwd",
  "init-system-helpers",
  "lsb-base",
  "sysvinit-utils",
  "systemd*",
  "perl*",
  "netbase",
  "ucf",
];

/** The root of a package for the tests, made by `route` unless the store has it. */
export async function testPackage(name, route) {
  const store = new Store(createContext());
  try {
    return (
      await store.ensure({
        name: `test-${name}`,
        description: "for the tests",
        route,
        imports: [],
        digest: digestOf(route),
      })
    ).root;
  } finally {
    store.close();
  }
}

/** The path of a program from a Debian package, fetched into the store with its libraries. Needs no root. */
export async function debianTool(
  name,
  program = name,
  { skip = [], libraries = [], bound = program, release = "trixie", steps = [] } = {},
) {
  const route = routeOf({
    sources: [
      {
        release,
        arch: HOST_ARCH,
        debian: [name, "patchelf"],
        depends: true,
        skip: [...NOT_NEEDED, ...skip],
        drop: ["etc", "var"],
      },
    ],
    steps,
    bind: [`usr/bin/${bound}`],
    bindLibraries: libraries,
  });
  return join(await testPackage(release === "trixie" ? program : `${program}-${release}`, route), "usr/bin", program);
}
