import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import type { Session } from "../../resolve/session.ts";
import { packageVariables } from "../../store/receipt.ts";
import { usageError } from "../../system/errors.ts";
import { findProgram } from "../../system/host.ts";
import type { Target } from "../../target/model.ts";
import { profileLinkFlags } from "../../toolchain/auxiliary-flags.ts";
import { installedFolderOf } from "../../toolchain/own-compiler.ts";
import { chooseRoute, packagesFor, type ToolchainChoice } from "../../toolchain/prepare.ts";

export type ReportTools = Record<"llvm-cov" | "llvm-profdata", string>;

/** On Linux, the store's clang stands in for the host's compiler, unless the user chose that. */
function takesStoreClang({ driver }: Target, { options, context }: Session): boolean {
  return Boolean(driver?.isHostOwn) && context.host.os === "linux" && options.toolchain === undefined;
}

function toolsIn(folder: string, { context }: Session): ReportTools | undefined {
  const [cov, profdata] = ["llvm-cov", "llvm-profdata"].map((name) => findProgram(join(folder, name), context.env));
  return cov && profdata ? { "llvm-cov": cov, "llvm-profdata": profdata } : undefined;
}

/** Profiles are read only by the tools of the LLVM that wrote them. */
async function besideOwnClang({ route, target }: ToolchainChoice, session: Session): Promise<ReportTools> {
  const [clang = ""] = route.tools.cc ?? [];
  const installed = await installedFolderOf(target, session.context);
  const tools = toolsIn(dirname(realpathSync(clang)), session) ?? (installed && toolsIn(installed, session));
  if (tools) return tools;
  throw usageError(`there is no llvm-cov and llvm-profdata beside ${clang}`, {
    hint: "Install those of the same LLVM, or give --toolchain a clang that has them.",
  });
}

function refuseUnlessClang(target: Target, { compiler, name }: ToolchainChoice["route"]): void {
  if (compiler === "clang") return;
  throw usageError(`coverage needs clang, and ${target.name} is built with ${name}`, {
    hint: "Leave --toolchain out, or name a clang.",
  });
}

/** Refuses a target that LLVM's coverage cannot serve. Fetches nothing. */
export async function checkCompiler(target: Target, session: Session): Promise<void> {
  if (takesStoreClang(target, session)) return;
  // Check before choosing a route, which might ask the user to install a toolchain that cannot measure coverage.
  if (!target.driver && target.routes[0]) refuseUnlessClang(target, target.routes[0]);
  const choice = await chooseRoute(target, session.store);
  refuseUnlessClang(target, choice.route);
  packagesFor(choice, ["Coverage"]);
  if (target.driver) await besideOwnClang(choice, session);
}

/** The target as it is built for coverage. The host keeps its own headers, libraries and pkg-config. */
export async function instrumented(target: Target, session: Session): Promise<Target> {
  if (!target.driver || !objectFormatOf(target).isNativeToLinux) return target;
  const linking = (runtime?: string): Target["settings"] => [
    ...target.settings,
    { ldflags: profileLinkFlags(runtime) },
  ];
  if (!takesStoreClang(target, session)) return { ...target, settings: linking() };
  const packages = await session.store.ensureAll({ llvm: "llvm", runtime: `compiler-rt-linux-${target.arch}` });
  const { "llvm.bin": bin = "", "runtime.resources": resources = "" } = packageVariables(packages);
  const runtime = join(resources, "lib", "linux", `libclang_rt.profile-${target.vars.cpu}.a`);
  return {
    ...target,
    driver: { argv: [join(bin, "clang")], isHostOwn: true },
    settings: linking(runtime),
  };
}

/** Finds llvm-cov and llvm-profdata. Pass the original target, not the result of `instrumented`. */
export async function reportToolsFor(target: Target, session: Session): Promise<ReportTools> {
  const { store } = session;
  const choice = takesStoreClang(target, session) ? undefined : await chooseRoute(target, store);
  if (choice && target.driver) return besideOwnClang(choice, session);
  // LLVM's own releases bring the tools, and Debian's clang does not.
  for (const llvm of [choice?.route.packages.llvm ?? "llvm", "llvm-reports"]) {
    const tools = toolsIn(packageVariables(await store.ensureAll({ llvm }))["llvm.bin"] ?? "", session);
    if (tools) return tools;
  }
  throw usageError(`the toolchain of ${target.name} has no llvm-cov`, { hint: "Choose another --toolchain." });
}
