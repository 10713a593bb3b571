// The library. api/contract.ts holds its types and says what each part does.
import { resolve } from "node:path";
import { call } from "./api/call.ts";
import type * as Contract from "./api/contract.ts";
import { compileOptions, projectOptions, runOptions, targetOptions, testOptions } from "./api/options.ts";
import { compileProducts } from "./commands/compile.ts";
import { withProgram } from "./commands/run.ts";
import { describeTargets } from "./commands/targets.ts";
import { buildAndTest } from "./commands/test.ts";
import { loadProject as load } from "./project/load/load.ts";
import { runCaptured } from "./runner/captured.ts";
import { statusOf } from "./runner/crash.ts";
import { Store } from "./store/store.ts";
import { BuildError, usageError } from "./system/errors.ts";
import type { Emit, TargetResult } from "./system/events.ts";
import { statIfPresent } from "./system/stamp.ts";

export { defineProject } from "./project/load/define.ts";
export { BuildError };

export const loadProject: typeof Contract.loadProject = (given) =>
  call("loadProject", projectOptions, given, (_options, build, { witness }) => {
    const { name, version, root, file, adapter, configs, products, tests } = load(build, witness);
    return {
      ...{ name, version, root, file, adapter },
      configs: configs.map((config) => config.name),
      products: products.map((product) => ({ name: product.name, uses: product.uses })),
      tests: tests.map((one) => one.name),
    };
  });

export const listTargets: typeof Contract.listTargets = (given) =>
  call("listTargets", targetOptions, given, (_options, build, context) => {
    const store = new Store(context);
    try {
      return describeTargets(build, store);
    } finally {
      store.close();
    }
  });

export const compile: typeof Contract.compile = (given) =>
  call("compile", compileOptions, given, ({ products = [] }, build, context) =>
    compileProducts(products, build, context),
  );

export const test: typeof Contract.test = (given) =>
  call("test", testOptions, given, ({ tests = [] }, build, context) => buildAndTest(tests, build, context));

export const run: typeof Contract.run = (given) =>
  call("run", runOptions, given, async ({ program: named, args = [], stdin, cwd = "." }, build, context) => {
    if (!statIfPresent(cwd)?.isDirectory()) throw usageError(`run(): cwd: ${resolve(cwd)} is not a folder`);
    const targets: TargetResult[] = [];
    const emit: Emit = (event) => {
      if (event.type === "target-built") targets.push(event.result);
      context.emit(event);
    };
    const program = await withProgram(
      named === undefined ? [] : [named],
      build,
      { ...context, emit },
      async ({ name, launch, remote }) => {
        const { result, verdict } = await runCaptured(launch, { args, stdin, cwd: resolve(cwd) }, context);
        const fault = await remote?.fault();
        if (fault) throw fault;
        if (result.startError) throw new BuildError(`${name} could not start: ${result.startError.message}`);
        return { exitCode: statusOf(result), stdout: result.stdout, stderr: result.stderr, crash: verdict };
      },
    );
    return { ok: program?.exitCode === 0, targets, program };
  });
