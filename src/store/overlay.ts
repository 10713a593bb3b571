import * as fs from "node:fs";
import { basename, dirname, join, posix, relative } from "node:path";
import { isInside, walk } from "../system/files.ts";
import type { Target } from "../target/model.ts";
import { toolNamesOf } from "../target/tool-names.ts";
import { builtRecipe, ensureBuilt } from "./built-package.ts";
import { checkIntact } from "./integrity.ts";
import type { Package } from "./receipt.ts";
import { routeOf } from "./recipe-schema.ts";
import { digestOf, type Recipe } from "./recipes.ts";
import type { Store } from "./store.ts";
import { share } from "./unpack/links.ts";

/** Dependencies that the base has already, and programs that only a running Debian system needs. */
const NOT_FOLLOWED = [
  ...["libc6", "libc6-dev", "libc-dev", "linux-libc-dev", "libgcc-s1", "libgcc-*-dev", "libatomic1"],
  ...["libstdc++6", "libstdc++-*dev", "{gcc,g++,cpp,binutils,perl,python3}{,-*,.*}", "pkg-config", "pkgconf"],
  ...["*-{bin,tools,utils,doc}", "dpkg", "dpkg-dev", "debconf", "debconf-2.0", "ucf", "adduser", "passwd", "make"],
  ...["init-system-helpers", "sensible-utils", "lsb-base", "install-info", "systemd", "udev", "dbus", "mount"],
];

/** Debian's release and architecture of a glibc sysroot. Undefined for any other package. */
export function debianReleaseOf(base: Recipe, target: Target): { release: string; arch: string } | undefined {
  // A floor's sysroot only runs programs on Debian's libraries, and Debian's other packages would need that newer glibc.
  const source = /^sysroot-glibc-(?!floor)/.test(base.name) ? base.route?.sources[0] : undefined;
  return source && "debian" in source ? { release: source.release, arch: toolNamesOf(target).debianCpu } : undefined;
}

/** The named packages and what they need, without the base. */
export function additionsRecipe(place: { release: string; arch: string }, names: readonly string[]): Recipe {
  const debian = [...new Set(names)].sort();
  const drop = ["usr/share/{doc,man,info,locale,lintian}", "etc", "var"];
  const route = routeOf({
    links: { lib: "usr/lib" },
    sources: [{ ...place, debian, depends: true, skip: NOT_FOLLOWED, drop }],
  });
  const name = `debian-${place.release}-${place.arch}`;
  return { name, description: debian.join(", "), route, imports: [], digest: digestOf(route) };
}

/** Where `path` lands below `root`, whose folders may be links. */
function placeOf(root: string, path: string): string {
  const folder = join(root, dirname(path));
  const real = fs.existsSync(folder) ? fs.realpathSync(folder) : placeOf(root, dirname(path));
  return join(real, basename(path));
}

/** Adds the files that `root` lacks. Nothing is ever opened for writing, so a shared file cannot change. */
function addTree(from: string, root: string, linkText: (path: string, text: string) => string): void {
  for (const [path, entry] of walk(from)) {
    const place = placeOf(root, path);
    if (!isInside(root, place) || fs.lstatSync(place, { throwIfNoEntry: false })) continue;
    fs.mkdirSync(dirname(place), { recursive: true });
    if (entry.isSymbolicLink()) fs.symlinkSync(linkText(path, fs.readlinkSync(join(from, path))), place);
    else share(join(from, path), place);
  }
}

/** A sysroot with the files of both packages, which take no further room. */
export function ensureOverlay(base: Package, additions: Package, store: Store): Promise<Package> {
  return ensureBuilt(builtRecipe(`overlay-${base.name}`, [base.id, additions.id]), store, async (staging) => {
    for (const { folder } of [base, additions]) checkIntact(folder);
    const root = fs.realpathSync(staging.root);
    addTree(base.root, root, (_path, text) => text);
    // The base may keep a folder at another depth, so each link's target is worked out again.
    addTree(additions.root, root, (path, text) => {
      const target = posix.join(posix.dirname(path), text).replace(/^lib\//, "usr/lib/");
      return relative(dirname(placeOf(root, path)), placeOf(root, target)) || ".";
    });
  });
}
