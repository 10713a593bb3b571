import { constants } from "node:buffer";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { BuiltProduct } from "../../backend/backend.ts";
import { objectFormatOf } from "../../binary/formats.ts";
import type { Runner } from "../../runner/launch.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { namesIn, removeTree } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { runProcess, transcriptOf } from "../../system/process.ts";
import { lastLines } from "../../system/tool.ts";
import type { Target } from "../../target/model.ts";
import type { ReportTools } from "./compilers.ts";

const ANY_PROGRAM = "any";

/**
 * The raw profiles of one command. Each is tied to the file that wrote it: LLVM knows a function only by its name and
 * shape, and would give one program's `main` the counts of another's.
 */
export class Profiles {
  readonly #folder: string;

  /** `folder` is new, so no earlier run can count. */
  constructor(folder: string) {
    this.#folder = folder;
  }

  /** %b is the build id of the program or library, and %m lets processes add to one file. */
  get env(): Record<string, string> {
    return { LLVM_PROFILE_FILE: join(this.#folder, "by-id", "%b-%m.profraw") };
  }

  /** Drops what the products have written so far. */
  forget(products: readonly BuiltProduct[], target: Target): void {
    for (const file of products.flatMap((product) => this.of(product, products, target))) removeTree(file);
  }

  #programFolder({ name }: Target, program: string): string {
    return join(this.#folder, "by-program", sha256(`${name} ${program}`).slice(0, 16));
  }

  /** Where a format has no build id, each start gets a folder that names its program. */
  watching(runner: Runner, target: Target): Runner {
    if (objectFormatOf(target).hasBuildIds) return runner;
    const patternFor = (program = ANY_PROGRAM): string => {
      mkdirSync(this.#programFolder(target, program), { recursive: true });
      return join(mkdtempSync(join(this.#programFolder(target, program), "run-")), "%m.profraw");
    };
    return {
      ...runner,
      launch(program) {
        const launch = runner.launch(program);
        return program ? { ...launch, env: { ...launch.env, LLVM_PROFILE_FILE: patternFor(program) } } : launch;
      },
      async enclose(argv) {
        const launch = await runner.enclose(argv);
        return { ...launch, argv: ["/usr/bin/env", `LLVM_PROFILE_FILE=${patternFor()}`, ...launch.argv] };
      },
    };
  }

  /** The raw profiles that a product wrote. */
  of(product: BuiltProduct, products: readonly BuiltProduct[], target: Target): string[] {
    if (product.kind === "static") return [];
    const filesIn = (folder: string): string[] => namesIn(folder).map((name) => join(folder, name));
    if (objectFormatOf(target).hasBuildIds) {
      const bytes = readFileSync(product.path);
      const idOf = (file: string): Buffer => Buffer.from(basename(file).split("-")[0] ?? "", "hex");
      return filesIn(join(this.#folder, "by-id")).filter((file) => bytes.includes(idOf(file)));
    }
    const programs = product.kind === "shared" ? products.map(({ path }) => path) : [product.path];
    return [...programs, ANY_PROGRAM].flatMap((one) => filesIn(this.#programFolder(target, one)).flatMap(filesIn));
  }

  /** The lcov report of one product. Empty if it contains no instrumented code. */
  async export(binary: string, raw: readonly string[], tools: ReportTools, context: Context): Promise<string> {
    const cwd = mkdtempSync(join(this.#folder, "export-"));
    const run = (argv: string[]): ReturnType<typeof runProcess> => {
      const job = {
        argv,
        cwd,
        env: ambientEnv(context.env),
        signal: context.signal,
        outputLimit: constants.MAX_STRING_LENGTH,
      };
      return context.pool.run(() => runProcess(job));
    };
    // An empty text profile stands for a product that never ran.
    writeFileSync(join(cwd, "none.proftext"), "");
    writeFileSync(join(cwd, "inputs"), ["none.proftext", ...raw].map((file) => `1,${file}\n`).join(""));
    const merge = ["merge", "--sparse", "--input-files=inputs", "--output=all.profdata"];
    let result = await run([tools["llvm-profdata"], ...merge]);
    if (result.code === 0)
      result = await run([tools["llvm-cov"], "export", "--format=lcov", "--instr-profile=all.profdata", binary]);
    if (result.code === 0) return result.stdout;
    if (raw.length === 0 && /no coverage data found/i.test(result.stderr)) return "";
    throw new BuildError(`the coverage of ${basename(binary)} could not be read`, {
      output: lastLines(transcriptOf({ ...result, stdout: "" })),
      hint: "A process that is killed as it exits leaves a damaged profile. Run the command again.",
    });
  }
}
