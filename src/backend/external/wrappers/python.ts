import { basename, dirname, join } from "node:path";
import type { EnvChanges } from "../../../runner/launch.ts";
import type { Context } from "../../../system/context.ts";
import { type Environment, findProgram } from "../../../system/host.ts";
import { tryTool } from "../../../system/tool.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { hostPathOf } from "./host-path.ts";
import type { WrappedTools } from "./model.ts";
import { PYTHON_LIBRARIES } from "./python-guard.ts";

export interface HostPython {
  /** The start of an extension's suffix, such as `cpython-312`. */
  abi: string | undefined;
  /** Its own libraries, which setuptools puts on every link line. */
  libraries: string | undefined;
}

const QUESTION = "import sysconfig; print(*sysconfig.get_config_vars('EXT_SUFFIX', 'LIBDIR'), sep='\\n')";

/** The interpreter that `command` is, or that lies beside it as in a virtual environment, or else the PATH's. */
function interpreterFor(command: string | undefined, env: Environment): string | undefined {
  const host = { PATH: hostPathOf(env) };
  const path = command && findProgram(command, host);
  if (path && /^(?:python|pypy)[\d.]*t?$/.test(basename(path))) return path;
  const pip = path && /^(?:pip([\d.]*)|pyproject-build)$/.exec(basename(path));
  const beside = pip ? [pip[1] ?? "", "3"].map((version) => join(dirname(path), `python${version}`)) : [];
  return [...beside, "python3"].map((one) => findProgram(one, host)).find(Boolean);
}

/** Asks the Python that `command` would build with. */
export async function askPython(
  command: string | undefined,
  { env, signal }: Context,
): Promise<HostPython | undefined> {
  const python = interpreterFor(command, env);
  if (!python) return undefined;
  const { stdout } = await tryTool([python, "-I", "-S", "-c", QUESTION], { env, signal, timeoutMs: 30_000 });
  return { abi: /^\.(cpython-\w+|pypy\d+-pp\d+)[-.]/.exec(stdout)?.[1], libraries: /\n(\/.*)/.exec(stdout)?.[1] };
}

/** What gives a wheel the target's tag, and an extension module the target's suffix. */
export function pythonVariables(
  { toolchain, isCross }: WrappedTools,
  python: HostPython | undefined,
  env: Environment,
): EnvChanges {
  const abi = python?.abi;
  const { pythonPlatform, pythonAbiPrefix, pythonModuleSuffix } = toolNamesOf(toolchain.target);
  const start = abi?.replace("cpython-", pythonAbiPrefix);
  const wanted = {
    _PYTHON_HOST_PLATFORM: pythonPlatform,
    SETUPTOOLS_EXT_SUFFIX: start && `.${start}-${pythonModuleSuffix}`,
  };
  // The user's own values stay, such as a manylinux tag. Those of an outer `build env` are another target's.
  const isNested = env.CROSSWAY_TARGET_NAME !== undefined;
  const changes = Object.entries(wanted).flatMap(([name, value]) =>
    env[name] && !isNested ? [] : [[name, (isCross && value) || null]],
  );
  return { ...Object.fromEntries(changes), [PYTHON_LIBRARIES]: python?.libraries ?? null };
}
