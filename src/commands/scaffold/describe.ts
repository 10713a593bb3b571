import type { AdapterKind } from "../../project/build-systems.ts";
import type { Inference } from "../../project/infer/infer.ts";
import type { Project } from "../../project/model.ts";
import { asYaml } from "./templates.ts";

const OPTION_EXAMPLES: Record<AdapterKind, string> = {
  cmake: "cmake: [-DBUILD_SHARED_LIBS=OFF]",
  meson: "meson: [-Ddefault_library=static]",
  autotools: "configure: [--disable-shared]",
  make: "make: [V=1]",
};

export function describeAdapter(name: string, adapter: AdapterKind): string {
  return `${asYaml({ name, adapter })}
# What \`build test --target all\` covers, and arguments for the project's tool:
# targets: [linux-glibc-arm64, windows-gnu-x86_64]
# ${OPTION_EXAMPLES[adapter]}
`;
}

type SourceFolder = Pick<Project, "tree" | "tools">;

/**
 * Lists a library's folders instead of its files if that needs few exclusions, so that new files are picked up
 * automatically.
 */
function compactly(
  sources: readonly string[],
  { tree, tools }: SourceFolder,
): { sources: readonly string[]; exclude?: string[] } {
  const folders = [...new Set(sources.map((source) => source.split("/")[0] as string))];
  const exclude = tree.match(folders).filter((file) => tools.isSource(file) && !sources.includes(file));
  if (exclude.length === 0) return { sources: folders };
  return exclude.length <= sources.length ? { sources: folders, exclude } : { sources };
}

/** A project file that states explicitly what was inferred. */
export function describeInference(name: string, { products, tests, layers }: Inference, folder: SourceFolder): string {
  const include = layers.flatMap(({ product, settings }) => (product === undefined && settings.include) || []);
  const entries = products.map(({ name: product, kind, uses }) => {
    const sources = layers.flatMap((layer) => (layer.product === product && layer.settings.sources) || []);
    const files = kind === "static" ? compactly(sources, folder) : { sources };
    return [product, { kind, ...files, ...(uses.length > 0 && { uses }) }];
  });
  const testEntries = tests.map(({ name: test, run, stdout }) => [test, { run, stdout }]);
  return asYaml({
    name,
    settings: include.length > 0 ? { include } : undefined,
    products: Object.fromEntries(entries),
    tests: tests.length > 0 ? Object.fromEntries(testEntries) : undefined,
  });
}
