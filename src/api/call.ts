import { resolve } from "node:path";
import type * as z from "zod";
import { validate } from "../project/yaml/file.ts";
import type { SessionOptions } from "../resolve/session.ts";
import { type Context, createContext } from "../system/context.ts";
import { asBuildError } from "../system/errors.ts";
import type { Emit } from "../system/events.ts";
import type { Options } from "./options.ts";

function buildOptionsOf(options: Options): SessionOptions {
  const {
    projectDir = ".",
    file,
    vars,
    target,
    toolchain,
    runner,
    remote,
    config,
    rebuild,
    locked,
    preset,
    keepGoing,
  } = options;
  return {
    ...{ file, runner, remote, config, rebuild, locked, preset, keepGoing },
    toolArguments: options.toolOptions,
    projectDir: resolve(projectDir),
    defines: vars,
    targets: target,
    toolchain: toolchain && /[\\/]/.test(toolchain) ? resolve(toolchain) : toolchain,
  };
}

/** Runs one call of the library API: validates the options, and gives `work` a new context. */
export async function call<O extends Options, T>(
  name: string,
  schema: z.ZodType<O>,
  given: unknown,
  work: (options: O, build: SessionOptions, context: Context) => T | Promise<T>,
): Promise<T> {
  const options = validate(given ?? {}, schema, (path) => [`${name}()`, ...path.map(String)].join(": "));
  const { env, jobs, offline, signal: outer } = options;
  outer?.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (): void => controller.abort(outer?.reason);
  const onEvent: Emit = (event) => {
    try {
      if (!signal.aborted) options.onEvent?.(event);
    } catch (error) {
      controller.abort(error);
    }
  };
  outer?.addEventListener("abort", abort);
  try {
    const result = await work(options, buildOptionsOf(options), createContext({ env, jobs, offline, signal, onEvent }));
    signal.throwIfAborted();
    return result;
  } catch (error) {
    throw signal.aborted ? signal.reason : (asBuildError(error) ?? error);
  } finally {
    outer?.removeEventListener("abort", abort);
  }
}
