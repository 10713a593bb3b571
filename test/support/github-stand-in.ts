import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { expect } from "vitest";
import { checkout, start } from "./cli.ts";
import { scratch } from "./scratch.ts";

/** GitHub's own parser and evaluator. They import JSON in a way that only a bundler takes. */
function loadGithubLibraries() {
  const contents = `export * from "@actions/workflow-parser"; export * from "@actions/expressions";
    export { parseAction } from "@actions/workflow-parser/actions/action-parser";`;
  const options = { stdin: { contents, resolveDir: checkout }, bundle: true, write: false, platform: "node" };
  const module = { exports: {} };
  new Function("module", "require", buildSync(options).outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports;
}

const github = loadGithubLibraries();

/** What GitHub's parser has against a workflow or an action, by its schema and its rules for expressions. */
export async function githubProblems(content, kind = "workflow") {
  const parse = kind === "action" ? github.parseAction : github.parseWorkflow;
  const { context, value } = parse({ name: `${kind}.yml`, content }, new github.NoOperationTraceWriter());
  if (value && kind === "workflow") await github.convertWorkflowTemplate(context, value);
  return context.errors.getErrors().map(({ message }) => message);
}

function evaluate(expression, contexts) {
  const cancelled = { name: "cancelled", minArgs: 0, maxArgs: 0, call: () => new github.data.BooleanData(false) };
  const { tokens } = new github.Lexer(expression).lex();
  const tree = new github.Parser(tokens, Object.keys(contexts), [cancelled]).parse();
  const data = JSON.parse(JSON.stringify(contexts), github.data.reviver);
  return new github.Evaluator(tree, data, new Map([["cancelled", cancelled]])).evaluate().coerceString();
}

export const expand = (text, contexts) =>
  String(text).replace(/\$\{\{((?:'[^']*'|[^'])*?)\}\}/g, (_, expression) => evaluate(expression, contexts));

const expandAll = (values = {}, contexts) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expand(value, contexts)]));

const holds = (condition = "true", contexts) =>
  expand(condition.startsWith("$") ? condition : `\${{ ${condition} }}`, contexts) === "true";

const assignmentsIn = (file) =>
  Object.fromEntries(
    [...readFileSync(file, "utf8").matchAll(/^([^=\n]+)=(.*)$/gm)].map(([, name, value]) => [name, value]),
  );

/** A stand-in for GitHub's runner: scripts run for real, while caches and artifacts are folders. */
export class GithubStandIn {
  caches = new Map();
  artifacts = new Map();
  log = "";

  constructor(repository, env, event) {
    Object.assign(this, { repository, env, event: { sha: "1234", token: "none", repository: "a/b", ...event } });
  }

  #keep(shelf, name, path) {
    const copy = join(scratch(), "kept");
    cpSync(path, copy, { recursive: true });
    shelf.set(name, copy);
  }

  #use(action, inputs, workspace, atEnd) {
    const { path, key, name, pattern } = inputs;
    const save = () => existsSync(path) && this.#keep(this.caches, key, path);
    const restore = () => {
      const found = [...this.caches.keys()].find(
        (one) => one === key || one.startsWith(inputs["restore-keys"] ?? "\0"),
      );
      if (found) cpSync(this.caches.get(found), path, { recursive: true });
      return { "cache-hit": String(found === key) };
    };
    const actions = {
      "actions/checkout": () => cpSync(this.repository, workspace, { recursive: true }),
      "actions/setup-node": () => {},
      "actions/cache/restore": restore,
      "actions/cache/save": save,
      "actions/cache": () => atEnd.push(save) && restore(),
      "actions/upload-artifact": () => this.#keep(this.artifacts, name, path),
      "actions/download-artifact": () => {
        for (const [one, folder] of this.artifacts) {
          if (one.startsWith(pattern.replace(/\*$/, ""))) cpSync(folder, workspace, { recursive: true });
        }
      },
    };
    return actions[action.split("@")[0]]() ?? {};
  }

  /** Runs the steps on a new machine, and returns the contexts as they end. */
  async run({ steps, env: ownEnv }, given = {}) {
    const home = scratch();
    const [workspace, temp, script] = ["work space", "runner temp", "step/script"].map((name) => join(home, name));
    for (const folder of [workspace, temp, dirname(script)]) mkdirSync(folder);
    const contexts = { github: this.event, runner: { temp }, steps: {}, ...given };
    contexts.env = expandAll(ownEnv, contexts);
    const atEnd = [];
    for (const step of steps) {
      if (!holds(step.if, contexts)) continue;
      if (step.uses) {
        contexts.steps[step.id] = { outputs: this.#use(step.uses, expandAll(step.with, contexts), workspace, atEnd) };
        continue;
      }
      const files = { GITHUB_ENV: `${script}.env`, GITHUB_OUTPUT: `${script}.out` };
      for (const file of Object.values(files)) writeFileSync(file, "");
      writeFileSync(script, expand(step.run, contexts));
      const machine = { GITHUB_ACTIONS: "true", RUNNER_TEMP: temp, RUNNER_OS: "Linux", RUNNER_ARCH: "X64" };
      const env = { ...this.env, ...machine, ...files, ...contexts.env, ...expandAll(step.env, contexts) };
      const shell = ["bash", "--noprofile", "--norc", "-eo", "pipefail", script];
      const { status, stdout, stderr } = await start(shell, { cwd: workspace, env }).done;
      this.log += stdout + stderr;
      expect(status, `${step.name}\n${stdout}${stderr}`).toBe(0);
      Object.assign(contexts.env, assignmentsIn(files.GITHUB_ENV));
      contexts.steps[step.id] = { outputs: assignmentsIn(files.GITHUB_OUTPUT) };
    }
    for (const action of atEnd) action();
    return { ...contexts, workspace };
  }
}
