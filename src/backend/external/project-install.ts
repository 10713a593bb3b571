import * as fs from "node:fs";
import { basename, dirname, join, posix } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import { type InstallTree, pdbOf } from "../../outputs/install-tree.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import { languageOf } from "../../project/languages/sources.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { runtimeOf } from "../../resolve/runtime.ts";
import { defineArgument } from "../../resolve/tool-options.ts";
import { noActions } from "../../system/events.ts";
import { isInside, walk, withForwardSlashes } from "../../system/files.ts";
import { withoutDrive } from "../../system/windows.ts";
import { cxxFeature } from "../../toolchain/model.ts";
import { checkInstalled } from "../../toolchain/target-check.ts";
import type { PreparedInstall } from "../backend.ts";
import { withBuildLock } from "../build-lock.ts";
import { loadAdapter } from "./load-adapter.ts";
import type { ExternalBuild, ExternalResult } from "./model.ts";
import { prepareRequest } from "./project-build.ts";
import { buildWithSupply } from "./supply.ts";

/** The default prefix, so that no folder of this machine gets into the files. DESTDIR redirects the install. */
const USUAL_PREFIX = "/usr/local";

const PREFIX_OPTION = /^(?:CMAKE_INSTALL_PREFIX(?::|$)|prefix$)/;

interface StagedInstall {
  request: ExternalBuild;
  result: ExternalResult;
  /** With the libraries that were supplied. */
  build: ResolvedBuild;
  /** Holds all that was installed. */
  stage: string;
}

async function install(given: ExternalBuild, plain: ResolvedBuild, prefix: string): Promise<StagedInstall> {
  // A folder of its own, since another prefix would have `compile` configure again.
  const folder = join(given.folder, "for-install");
  const stage = join(folder, "installed");
  const { installOptions = [] } = await loadAdapter(given.kind);
  const remedy = "Give it an install rule that copies to $(DESTDIR)$(PREFIX)/bin and the like.";
  const prefixOptions = (given.defines ?? []).filter(({ name }) => PREFIX_OPTION.test(name)).map(defineArgument);
  for (const word of prefixOptions) {
    const message = `${word} is ignored, since Crossway places the files itself. \`build install\` has --prefix`;
    plain.context.emit({ type: "notice", level: "warning", message });
  }
  const staged: ExternalBuild = {
    ...given,
    mapsPaths: true,
    folder,
    install: { prefix, stage, remedy },
    options: [...installOptions, ...given.options.filter((word) => !prefixOptions.includes(word))],
  };
  const { result, request, build } = await buildWithSupply(staged, plain);
  const files = [...walk(stage)].flatMap(([path, entry]) => (entry.isFile() ? path : []));
  checkInstalled(
    files,
    stage,
    given.toolchain,
    "The project installs a file that it built with this machine's compiler.",
  );
  return { request, result, build, stage };
}

/** Makes a pkg-config file valid wherever the tree is unpacked. */
function relocatable(text: string, path: string, prefix: string): string {
  const top = `\${pcfiledir}/${posix.relative(posix.dirname(`/${path}`), "/")}`;
  return text
    .replaceAll(`${prefix}/`, `${top}/`)
    .replaceAll(`=${prefix}\n`, `=${top}\n`)
    .replaceAll(`=${prefix}\r\n`, `=${top}\r\n`);
}

function addInstalled(tree: InstallTree, { request, result, stage }: StagedInstall, prefix: string): void {
  const { format } = request.toolchain.target;
  // What went outside the prefix, such as /etc/app.conf, keeps its path from the root.
  const top = withoutDrive(prefix);
  const pathInTree = (path: string): string => posix.relative(isInside(top, path) ? top : "/", path);
  for (const [below, entry] of walk(stage)) {
    const source = join(stage, below);
    const path = pathInTree(`/${below}`);
    if (entry.isSymbolicLink()) {
      const link = fs.readlinkSync(source);
      const leadsInside = posix.isAbsolute(link) && isInside(prefix, link);
      tree.link(path, leadsInside ? posix.relative(posix.dirname(`/${path}`), `/${pathInTree(link)}`) : link);
    } else if (path.endsWith(".pc"))
      tree.write(path, relocatable(fs.readFileSync(source, "utf8"), path, withForwardSlashes(prefix)));
    // libtool's .la files name folders of this machine.
    else if (entry.isFile() && !path.endsWith(".la")) {
      const isLinked = !/\.(?:a|lib|o|obj)$/.test(path) && tryReadBinary(source)?.format === format;
      const built = result.products.find((product) => basename(product.path) === basename(path));
      tree.copy({ path, source, isLinked, pdb: pdbOf(built?.path ?? source) });
    }
  }
}

/** What the project's own install step puts in place. */
export function prepareExternalInstall(
  kind: AdapterKind,
  build: ResolvedBuild,
  prefix = USUAL_PREFIX,
): PreparedInstall {
  const counts = noActions();
  const describe = prepareRequest(kind, build, counts);
  let installed: StagedInstall;
  return {
    counts: () => counts,
    emptyHint: "Give the project an install step.",
    async run() {
      const request = await describe();
      installed = await withBuildLock(build, () => install(request, build, prefix));
      const { products, libraryFolders } = installed.result;
      return {
        products,
        toolchain: request.toolchain,
        runtime: runtimeOf(request.toolchain, libraryFolders),
        tests: [],
      };
    },
    async fill(tree) {
      await withBuildLock(build, async () => addInstalled(tree, installed, prefix));
      const { toolchain, settings } = installed.request;
      const { libraryFolders } = runtimeOf(toolchain, installed.result.libraryFolders);
      // Nothing else tells whether the tool linked the C++ library.
      const hasCxx = build.project.tree.files().some((file) => languageOf(file) === "c++");
      return {
        toolchain,
        dependencies: await installed.build.dependencies(),
        identity: await installed.result.identity(),
        features: hasCxx && toolchain.stdlib ? [cxxFeature(toolchain, settings)] : [],
        // The wrappers put the shared C++ runtime beside each product that needs it.
        libraryFolders: [...libraryFolders, ...new Set(installed.result.products.map(({ path }) => dirname(path)))],
      };
    },
  };
}
