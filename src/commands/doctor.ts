import { mkdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { SessionOptions } from "../resolve/session.ts";
import { startObstacles } from "../runner/binfmt-support.ts";
import { installedPackages } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import type { Context } from "../system/context.ts";
import { asBuildError } from "../system/errors.ts";
import { temporaryName } from "../system/files.ts";
import { findProgram } from "../system/host.ts";
import { statIfPresent } from "../system/stamp.ts";
import { tryTool } from "../system/tool.ts";
import { formatBytes, plural } from "../system/units.ts";
import { describeTargets, projectIfAny, type TargetInfo } from "./targets.ts";

/** A `limit` is something that this host cannot do. A `problem` keeps Crossway from working. */
export interface DoctorFinding {
  subject: string;
  status: "ok" | "limit" | "problem";
  message: string;
  remedy?: string | undefined;
}

type CheckResult = Omit<DoctorFinding, "subject">;

/** The disk space that the standard targets need, including downloads. */
const RECOMMENDED_FREE_BYTES = 4e9;

async function checkCache({ cache, host }: Context): Promise<CheckResult> {
  const remedy = "Set CROSSWAY_CACHE_DIR to another folder.";
  mkdirSync(cache, { recursive: true });
  const script = temporaryName(join(cache, "probe"));
  writeFileSync(script, "#!/bin/sh\n", { mode: 0o755 });
  const canRun = host.os === "windows" || (await tryTool([script], { env: {} })).ok;
  rmSync(script);
  if (!canRun) return { status: "problem", message: `programs cannot be started from ${cache}`, remedy };
  const { bavail, bsize } = statfsSync(cache);
  const message = `${cache}, ${formatBytes(bavail * bsize)} free`;
  if (bavail * bsize >= RECOMMENDED_FREE_BYTES) return { status: "ok", message };
  return { status: "limit", message, remedy: `Free some space, as with \`build package prune\`. ${remedy}` };
}

async function checkDownloads(store: Store): Promise<CheckResult> {
  const way =
    (await (await store.debian()).transport()) === "apt" ? "this machine's apt" : "a Debian mirror, signature checked";
  if (findProgram("xz", store.context.env)) return { status: "ok", message: `through ${way}` };
  return { status: "limit", message: `through ${way}; with no xz here, unpacking is slower`, remedy: "Install xz." };
}

function checkStore({ cache }: Context): CheckResult {
  const all = installedPackages(cache);
  const broken = all.filter(({ root, receipt }) =>
    [".", ...Object.values(receipt.provides)].some((path) => !statIfPresent(join(root, path))),
  );
  if (broken.length === 0) return { status: "ok", message: `${plural(all.length, "package")} installed` };
  return {
    status: "problem",
    message: `files are missing from ${broken.map(({ name }) => name).join(", ")}`,
    remedy: "Run `build package repair`.",
  };
}

async function checkChildPrograms(store: Store): Promise<CheckResult> {
  const { namespace, supervisor, tried } = await startObstacles(store);
  if (namespace && supervisor) {
    return {
      status: "limit",
      message: `a script or an emulated program that starts a target program gets "Exec format error": ${namespace}, and ${supervisor}`,
      remedy: "Allow user namespaces on Linux 6.7 or later, or seccomp and ptrace on Linux 5.5 or later.",
    };
  }
  const way = namespace ? `a seccomp filter, since ${namespace}` : "binfmt_misc in a user namespace";
  const ability = `scripts and emulated programs can start target programs by their path, through ${way}`;
  return { status: "ok", message: tried ? ability : `the kernel's settings suggest that ${ability}` };
}

function checkTarget({ toolchain, runner, installed, downloadBytes, problem }: TargetInfo): CheckResult {
  if (problem) return { status: "limit", message: problem.message, remedy: problem.hint };
  const way = runner === "none" ? "runs natively" : `runs under ${runner}`;
  const wait = installed || downloadBytes === 0 ? "" : `; first use downloads ${formatBytes(downloadBytes)}`;
  return { status: "ok", message: `builds with ${toolchain}, ${way}${wait}` };
}

async function finding(subject: string, check: () => CheckResult | Promise<CheckResult>): Promise<DoctorFinding> {
  try {
    return { subject, ...(await check()) };
  } catch (thrown) {
    const error = asBuildError(thrown);
    if (!error) throw thrown;
    return { subject, status: "problem", message: error.message, remedy: error.hint };
  }
}

/** What works on this host and what does not. Downloads nothing. */
export async function diagnoseHost(options: SessionOptions, store: Store): Promise<DoctorFinding[]> {
  const { context } = store;
  let targets: TargetInfo[] = [];
  const checkProject = (): CheckResult => {
    const project = projectIfAny(options, context);
    targets = describeTargets(options, store);
    return { status: "ok", message: project?.file ?? "no build.yaml here, so products are inferred" };
  };
  const findings = await Promise.all([
    finding("machine", () => ({ status: "ok", message: `${context.host.name}, Node.js ${process.versions.node}` })),
    finding("cache", () => checkCache(context)),
    finding("downloads", () => checkDownloads(store)),
    finding("store", () => checkStore(context)),
    ...(context.host.os === "linux" ? [finding("child programs", () => checkChildPrograms(store))] : []),
    finding("project", checkProject),
  ]);
  return [...findings, ...targets.map((target) => ({ subject: target.name, ...checkTarget(target) }))];
}
