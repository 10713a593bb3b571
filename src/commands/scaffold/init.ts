import { existsSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { initialClangdConfig } from "../../backend/clangd/database.ts";
import { backendOf } from "../../backend/registry.ts";
import type { Files } from "../../generate/files.ts";
import { isProgram } from "../../plan/products.ts";
import { findAdapter } from "../../project/adapter.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { inferProducts } from "../../project/infer/infer.ts";
import { toSafeName } from "../../project/infer/safe-names.ts";
import { shippedTools } from "../../project/languages/language-tools.ts";
import { projectRootAt } from "../../project/load/root.ts";
import type { Context } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { checkName, createFiles, type Scaffolding } from "./create.ts";
import { describeAdapter, describeInference } from "./describe.ts";
import { type Lang, newProject, type TemplateKind } from "./templates.ts";

export interface InitOptions {
  projectDir: string;
  lang?: Lang | undefined;
  kind?: TemplateKind | undefined;
}

function fromTemplate(root: string, { lang = "c", kind = "executable" }: InitOptions): Scaffolding {
  if (lang === "cpp2" && kind === "headers") {
    throw usageError("there is no template for a Cpp2 library of headers", {
      hint: "Use --kind static, or --lang c++.",
    });
  }
  const files = newProject(toSafeName(basename(root)), lang, kind);
  if (!existsSync(join(root, ".gitignore"))) files[".gitignore"] = "/build.local.yaml\n/.clangd\n";
  const next = isProgram(kind) ? ["build run", "build test"] : ["build test"];
  return { root, created: createFiles(root, files), changed: [], next };
}

/** The files that describe what the folder holds, or nothing if it holds no project. */
function describeFolder(root: string, { witness, emit }: Context): Files | undefined {
  const name = basename(root) || "project";
  const adapter = findAdapter(root, [], witness);
  // A build never writes in such a project's folder, so this is the one time to tell clangd.
  const hasDatabase = backendOf({ adapter }).hasCompileDatabase;
  if (adapter) return { "build.yaml": describeAdapter(name, adapter), ...(hasDatabase && initialClangdConfig(root)) };
  const tree = new FileTree(root, witness);
  const tools = shippedTools(tree, witness);
  const inferred = inferProducts(name, { tree, tools }, [], witness);
  if (inferred.tests.some(({ stdout }) => stdout !== undefined)) {
    emit({ type: "notice", level: "note", message: "build.yaml now holds the text of the .expected files" });
  }
  return inferred.products.length > 0
    ? { "build.yaml": describeInference(name, inferred, { tree, tools }) }
    : undefined;
}

/** Makes a project in the folder, or describes the one that is there. */
export function initProject(options: InitOptions, context: Context): Scaffolding {
  const root = resolve(options.projectDir);
  const { file } = projectRootAt(root, context.witness);
  if (file !== undefined) {
    throw usageError(`${file} exists already`, {
      hint: "Nothing was written. `build new --help` shows how to add to it.",
    });
  }
  const description = describeFolder(root, context);
  if (description === undefined) return fromTemplate(root, options);
  if (options.lang ?? options.kind) {
    throw usageError(`${options.lang ? "--lang" : "--kind"} is for a new project, and ${root} already contains one`, {
      hint: "Leave it out to get a build.yaml for what is there, or run `build new project NAME`.",
    });
  }
  return { root, created: createFiles(root, description), changed: [], next: ["build"] };
}

export function createProject(name: string, options: InitOptions): Scaffolding {
  const root = resolve(options.projectDir, name);
  checkName(basename(root));
  if (existsSync(root) && readdirSync(root).length > 0) {
    throw usageError(`${root} exists already, and is not empty`, {
      hint: "Run `build init` in it, or choose another name.",
    });
  }
  return fromTemplate(root, options);
}
