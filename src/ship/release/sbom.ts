import type { InstalledContents } from "../../backend/backend.ts";
import { additionsFor } from "../../deps/debian-packages.ts";
import { debianPackages, versionOf } from "../../deps/declared.ts";
import type { DependencyNode } from "../../deps/graph.ts";
import type { InstallTree } from "../../outputs/install-tree.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { publicAddress } from "../../store/git.ts";
import type { Package } from "../../store/receipt.ts";
import type { PinnedFile } from "../../store/transfer.ts";
import { ownPackage } from "../../system/assets.ts";
import { sha256OfFileSync } from "../../system/hash.ts";
import { packagesFor } from "../../toolchain/prepare.ts";

interface Component {
  type: "application" | "library" | "file";
  "bom-ref": string;
  name: string;
  version?: string | undefined;
  properties?: { name: string; value: string }[];
  licenses?: { expression: string }[];
  purl?: string | undefined;
  hashes?: { alg: "SHA-256"; content: string }[];
  externalReferences?: { type: "vcs" | "distribution"; url: string }[];
}

function hashed(content: string): Pick<Component, "hashes"> {
  return { hashes: [{ alg: "SHA-256", content }] };
}

function pinnedComponent({ name, version, path, sha256 }: PinnedFile): Component {
  const common = { type: "library", name, version, ...hashed(sha256) } as const;
  if (path.includes("://"))
    return { ...common, "bom-ref": path, externalReferences: [{ type: "distribution", url: path }] };
  const arch = /_(\w+)\.deb$/.exec(path)?.[1] ?? "source";
  const purl = `pkg:deb/debian/${encodeURIComponent(name)}@${encodeURIComponent(version).replace("%3A", ":")}?arch=${arch}`;
  return { ...common, "bom-ref": purl, purl };
}

function packageComponents({ name, id, receipt }: Package): Component[] {
  const files = receipt.files.flat();
  return files.length > 0 ? files.map(pinnedComponent) : [{ type: "library", "bom-ref": name, name, version: id }];
}

function referenceOf({ name }: DependencyNode): string {
  return `dependency:${name}`;
}

/** An address on this machine is left out: it means nothing elsewhere. */
function dependencyComponent(node: DependencyNode): Component {
  const { origin, library } = node.dependency;
  const common = {
    type: "library",
    "bom-ref": referenceOf(node),
    name: node.name,
    version: library ? versionOf(node) : node.project?.version,
    ...(library && { licenses: [{ expression: library.licence }] }),
  } as const;
  const at = (type: "vcs" | "distribution", address: string): Pick<Component, "externalReferences"> =>
    /^(?!file:)[a-z+]+:\/\//.test(address) ? { externalReferences: [{ type, url: publicAddress(address) }] } : {};
  if ("path" in origin) return common;
  if ("debian" in origin) {
    // Debian's own version would tell a scanner that the library has Debian's security fixes.
    const purl = `pkg:generic/${encodeURIComponent(node.name)}@${encodeURIComponent(common.version ?? "0")}`;
    return { ...common, ...(node.archive && hashed(node.archive.sha256)), purl };
  }
  if ("url" in origin) return { ...common, ...hashed(origin.sha256), ...at("distribution", origin.url) };
  const properties = [{ name: "crossway:commit", value: node.commit ?? origin.ref }];
  return { ...common, version: common.version ?? origin.ref, properties, ...at("vcs", origin.git) };
}

/** The C and C++ libraries and the compiler's own runtime, as their receipts name them. */
async function runtimeComponents(
  { toolchain, features }: InstalledContents,
  { choice, session }: ResolvedBuild,
): Promise<Component[]> {
  const { store } = session;
  // Of the compilers, clang alone keeps its runtimes in other packages.
  const { llvm: _compiler, ...roles } = packagesFor(choice, features);
  const components: Component[] = [];
  for (const [role, found] of Object.entries(await store.ensureAll(roles))) {
    const own = packageComponents(found);
    const isCompiler = toolchain.tools.cc?.some((word) => word.startsWith(found.root)) && role !== "sysroot";
    // A compiler's package also holds the libraries that the compiler itself runs on.
    const runtime = isCompiler ? own.filter(({ name }) => name.toLowerCase().includes(role)) : own;
    const source = found.receipt.importedFrom ? undefined : store.recipes.get(found.name).route?.needs.source;
    components.push(...(runtime.length > 0 ? runtime : own));
    if (source !== undefined) components.push(...packageComponents(await store.ensure(source)));
  }
  return components;
}

/** Adds `sbom.cdx.json`. It has no serial number, which would differ between builds. */
export async function addBillOfMaterials(
  tree: InstallTree,
  contents: InstalledContents,
  build: ResolvedBuild,
  time: number,
): Promise<void> {
  const { project, store, context } = build.session;
  const { name, version } = build.project;
  const graph = contents.dependencies;
  const members = tree.members();
  const additions = additionsFor(build.choice, debianPackages(project, graph), store.recipes);
  const found = [
    ...graph.map(dependencyComponent),
    ...(additions ? packageComponents(await store.ensure(additions)) : []),
    ...(await runtimeComponents(contents, build)),
  ];
  const libraries = [...new Map(found.map((one) => [one["bom-ref"], one])).values()];
  const files = members
    .filter(({ path, link }) => link === undefined && /^(?:bin|lib)\//.test(path))
    .map(
      ({ path }): Component => ({
        type: "file",
        "bom-ref": `file:${path}`,
        name: path,
        ...hashed(sha256OfFileSync(tree.fileOf(path))),
      }),
    );
  const hasProgram = members.some(({ path }) => /^bin\/(?!.*\.(?:dll|pdb|debug)$)/.test(path));
  const product: Component = { type: hasProgram ? "application" : "library", "bom-ref": "product", name, version };
  const own = ownPackage();
  const bill = {
    bomFormat: "CycloneDX",
    specVersion: "1.5",
    version: 1,
    metadata: {
      ...(context.env.SOURCE_DATE_EPOCH && { timestamp: new Date(time * 1000).toISOString() }),
      tools: { components: [{ type: "application", name: own.name, version: own.version }] },
      component: { ...product, components: files },
      properties: [{ name: "crossway:target", value: contents.toolchain.target.name }],
    },
    components: libraries,
    dependencies: [
      { ref: product["bom-ref"], dependsOn: libraries.map((one) => one["bom-ref"]) },
      ...graph.map((node) => ({ ref: referenceOf(node), dependsOn: [...new Set(node.needs.map(referenceOf))] })),
    ],
  };
  tree.write("sbom.cdx.json", `${JSON.stringify(bill, undefined, 2)}\n`);
}
