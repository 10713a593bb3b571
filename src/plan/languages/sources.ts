import { posix, resolve } from "node:path";
import { scannableText } from "../../project/files/encoding.ts";
import type { LanguageTool } from "../../project/languages/language-tool.ts";
import type { Project, Settings } from "../../project/model.ts";
import { settingsFor } from "../../project/resolve-settings.ts";
import type { MODULE_SYSTEMS } from "../../project/schema/tools.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { objectFolder, objectStem } from "../layout.ts";
import type { PlanRequest } from "../model.ts";
import type { ModuleUnit } from "../module-order.ts";
import { compileJobOf } from "../objects.ts";
import type { LinkedProduct } from "../products.ts";
import type { Scan, ScanInput } from "./scan.ts";
import { scanFortran } from "./scan-fortran.ts";
import { scanHaskell } from "./scan-haskell.ts";
import { scanOcaml } from "./scan-ocaml.ts";

/** A source that a tool takes, and where its results go. */
export interface ToolSource extends ModuleUnit {
  tool: LanguageTool;
  settings: Settings;
  /** Its own, so that nothing is left in sight of other compiles once the source is gone. */
  folder: string;
  /** Absent where it writes only an interface. */
  output: string | undefined;
  /** What `{out}` stands for. */
  out: string;
  header: string | undefined;
  /** What modules and the linker take from it beside `output`. */
  writes: string[];
  reads: string[];
  /** The sources whose modules it needs, directly or not. */
  imports: ToolSource[];
}

export const SCANNERS: Record<(typeof MODULE_SYSTEMS)[number], (scanned: ScanInput) => Scan> = {
  fortran: scanFortran,
  haskell: scanHaskell,
  ocaml: scanOcaml,
};

const NO_MODULES: Scan = { provides: [], requires: [], writes: [], reads: [] };

/** An interface that lies beside a source belongs to it, listed or not. */
function withInterfaces(sources: readonly string[], { tools, tree }: Project): string[] {
  const interfacesOf = (source: string): string[] =>
    tools.taking(source)?.data.modules === "ocaml" && tree.kindOf(`${source}i`) ? [`${source}i`] : [];
  return [...new Set(sources.flatMap((source) => [...interfacesOf(source), source]))];
}

/** The sources of a product that tools take, in the order of its list. */
export function listedForTools(product: LinkedProduct, project: Project): string[] {
  const taken = new Set(product.sources.filter((source) => project.tools.taking(source)));
  const listed = product.settings.sources.flatMap((pattern) => project.tree.expand(pattern));
  return withInterfaces([...listed.filter((source) => taken.has(source)), ...taken], project);
}

export function describeSource(
  source: string,
  product: LinkedProduct,
  { project, selector, toolchain, config, folder: buildFolder, witness }: PlanRequest,
): ToolSource {
  const tool = project.tools.taking(source) as LanguageTool;
  const settings = settingsFor(project, product.name, selector, source);
  const read = (path: string): string | undefined =>
    witness.stat(resolve(project.root, path))?.isFile()
      ? scannableText(witness.read(resolve(project.root, path)))
      : undefined;
  const { modules, header } = tool.data;
  const { include } = compileJobOf(product, settings, "c", config);
  const scan = modules ? SCANNERS[modules]({ source, include, read }) : NO_MODULES;
  const stem = objectStem(buildFolder, product.name, source);
  const folder = `${stem}.out`;
  // The path is repeated inside, so that a header is found by any name that its source has.
  const place = posix.parse(stem.slice(objectFolder(buildFolder, product.name).length + 1));
  const named = (suffix: string): string => posix.join(folder, modules ? "" : place.dir, place.name + suffix);
  const out = named(tool.outputOf(source) ?? dialectOf(toolchain).objectSuffix(toolchain));
  return {
    ...{ source, tool, settings, folder, out, imports: [], provides: scan.provides, requires: scan.requires },
    output: scan.isInterface ? undefined : out,
    header: header === undefined ? undefined : named(header),
    writes: scan.writes.map((file) => `${folder}/${file}`),
    reads: [...new Set(scan.reads)],
  };
}

export function outputsOf({ output, header, writes }: ToolSource): string[] {
  return [output, header, ...writes].filter((file) => file !== undefined);
}

export function headersOf(source: ToolSource): string[] {
  return [source.tool.makesOnlyHeader(source.source) ? source.output : undefined, source.header].filter(
    (file) => file !== undefined,
  );
}

/** The folders from which a source's headers have the names that it has. Those beside `user` come first. */
export function headerFolders(sources: readonly ToolSource[], user?: string): string[] {
  const folders = sources.flatMap((one) => {
    const steps = headersOf(one).flatMap((header) => posix.dirname(posix.relative(one.folder, header)).split("/"));
    return steps.length === 0
      ? []
      : [0, ...steps.map((_, at) => at + 1)].map((end) => ({ one, path: steps.slice(0, end) }));
  });
  const isBeside = ({ path }: { path: string[] }): boolean => posix.join(...path) === posix.dirname(user ?? "/");
  const ordered = [...folders.filter(isBeside), ...folders];
  return [...new Set(ordered.map(({ one, path }) => posix.join(one.folder, ...path)))];
}
