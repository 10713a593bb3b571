import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { cacheFolder } from "../../../src/system/host.ts";
import { checkout, printing, project, start } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { expand, GithubStandIn } from "../../support/github-stand-in.ts";
import { scratch } from "../../support/scratch.ts";

/** The repository as GitHub downloads an action: its files, with no node_modules and no bundle. */
function downloadedAction() {
  const copy = join(scratch(), "the action");
  const files = execFileSync("git", ["ls-files", "-z"], { cwd: checkout, encoding: "utf8" }).split("\0");
  for (const file of files.filter((one) => one && existsSync(join(checkout, one))))
    cpSync(join(checkout, file), join(copy, file));
  return copy;
}

test("by default the composite action installs the copy that holds it, and tests a project with that", async () => {
  const [copy, prefix] = [downloadedAction(), scratch()];
  const action = parse(readFileSync(join(copy, "ci/action/action.yml"), "utf8"));
  const env = {
    GITHUB_ACTION_PATH: join(copy, "ci/action"),
    PATH: join(prefix, "bin") + delimiter + process.env.PATH,
    TMPDIR: scratch(),
    npm_config_prefix: prefix,
    npm_config_prefer_offline: "true",
    CROSSWAY_CACHE_DIR: cacheFolder(process.env),
  };
  const repository = project({ "main.c": printing("hi"), "tests/check.c": printing("hi") });
  const defaults = Object.fromEntries(Object.entries(action.inputs).map(([name, input]) => [name, input.default]));
  const steps = [{ uses: "actions/checkout@v7" }, ...action.runs.steps];
  const ended = await new GithubStandIn(repository.root, env, {}).run(
    { steps },
    { inputs: { ...defaults, target: "host" } },
  );
  expect(readFileSync(expand(action.outputs.junit.value, ended), "utf8")).toContain('<testcase name="check"');

  rmSync(copy, { recursive: true });
  const build = join(prefix, "bin", "build");
  expect(realpathSync(build)).toBe(join(prefix, "lib/node_modules/crossway/dist/build.cjs"));
  expect(await start([build, "run", "-q"], { cwd: ended.workspace, env: repository.env }).done).toMatchObject({
    status: 0,
    stdout: "hi\n",
  });
});

test("a copy from git writes a workflow that installs its commit, and the copy which that gives does so too", async () => {
  const remote = gitRepository({ ".gitignore": "" });
  cpSync(downloadedAction(), remote.folder, { recursive: true });
  const commit = remote.commit({});
  const server = createServer((request, response) => {
    const file = join(remote.folder, ".git", new URL(request.url, "http://x").pathname.replace("/tool.git", ""));
    if (existsSync(file)) response.end(readFileSync(file));
    else response.writeHead(404).end();
  });
  onTestFinished(() => void server.close());
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const address = `http://127.0.0.1:${server.address().port}/tool.git`;

  const clone = scratch();
  expect((await start(["git", "clone", "-q", address.replace("//", "//me:secret@"), clone]).done).status).toBe(0);
  cpSync(join(checkout, "dist"), join(clone, "dist"), { recursive: true });
  symlinkSync(join(checkout, "node_modules"), join(clone, "node_modules"));
  const demo = project({ "main.c": printing("hi") }, { command: [process.execPath, join(clone, "dist/build.cjs")] });
  const made = await demo.json("ci init -t host");
  expect(made.install).toBe(`git+${address}#${commit}`);

  const prefix = scratch();
  const env = {
    PATH: join(prefix, "bin") + delimiter + process.env.PATH,
    npm_config_prefix: prefix,
    npm_config_prefer_offline: "true",
  };
  const { env: shared, jobs } = parse(readFileSync(made.file, "utf8"));
  await new GithubStandIn(demo.root, env, {}).run({ ...jobs.matrix, env: shared });
  const installed = project({ "main.c": printing("hi") }, { command: [join(prefix, "bin/build")] });
  expect((await installed.json("ci init -t host")).install).toBe(made.install);
  installed.write({ "build.yaml": 'requires: ">=99"' });
  expect((await installed.build("compile")).stderr).toContain(`npm install --global 'git+${address}#semver:>=99'`);
});

test("actionlint, with ShellCheck, finds nothing in the workflow that `ci init` writes, or in our own", async () => {
  const bin = join(await condaPrefix("actionlint", "shellcheck"), "bin");
  const demo = project({ "main.c": printing("hi"), "tests/check.c": printing("hi") });
  await demo.ok("ci init");
  const [name] = readdirSync(demo.path(".github/workflows"));
  const workflows = [demo.path(".github/workflows", name), join(checkout, ".github/workflows/ci.yml")];
  const lint = (...files) => start([join(bin, "actionlint"), "-shellcheck", join(bin, "shellcheck"), ...files]).done;
  expect(await lint(...workflows)).toMatchObject({ status: 0, stdout: "" });

  demo.write({ "unquoted.yml": readFileSync(workflows[0], "utf8").replaceAll(/"(\$[A-Z_]+)"/g, "$1") });
  expect((await lint(demo.path("unquoted.yml"))).stdout).toContain("SC2086");
});
