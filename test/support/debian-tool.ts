import { join } from "node:path";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { digestOf, hostVariables } from "../../src/store/recipes.ts";
import { Store } from "../../src/store/store.ts";
import { createContext } from "../../src/system/context.ts";

/** What packages depend on for their maintainer scripts and services, and a program started by hand does not need. */
const NOT_NEEDED = [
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

/** The path of a program from a Debian package, fetched into the store with its libraries. Needs no root. */
export async function debianTool(name, program = name, { skip = [], libraries = [], bound = program } = {}) {
  const context = createContext();
  const { "host.debian": arch } = hostVariables(context.host);
  const route = routeOf({
    sources: [
      {
        release: "trixie",
        arch,
        debian: [name, "patchelf"],
        depends: true,
        skip: [...NOT_NEEDED, ...skip],
        drop: ["etc", "var"],
      },
    ],
    bind: [`usr/bin/${bound}`],
    bindLibraries: libraries,
  });
  const store = new Store(context);
  try {
    const { root } = await store.ensure({
      name: `test-${program}`,
      description: "for the tests",
      route,
      imports: [],
      digest: digestOf(route),
    });
    return join(root, "usr/bin", program);
  } finally {
    store.close();
  }
}
