// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are GitHub's expressions
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { cacheFolder } from "../../../src/system/host.ts";
import { checkout, printing, project, start } from "../../support/cli.ts";
import { expand, GithubStandIn, githubProblems } from "../../support/github-stand-in.ts";
import { scratch } from "../../support/scratch.ts";

const FOLDER = "-it's a ${{ github.sha }} $HOME";
const TARGET = "a b'; `id` $id #";
const CONFIG = "no $TARGET";
const PLAIN_NAMES = "TARGET|CONFIG|TEST|ID|RELEASE|MACHINE|PROJECT_DIR|MATRIX_OPTIONS|PACKAGES?|LOCKED|COMMAND";

/** Two targets, of which only the awkward one has a test. They use this machine's compiler, which is quickest. */
function awkward() {
  const file = {
    name: "my app's $name",
    version: "1.0",
    targets: [TARGET, "plain"],
    profiles: { [TARGET]: { extends: "host" }, plain: { extends: "host" } },
    configs: { [CONFIG]: {} },
    products: { app: { sources: ["main.c"] }, check: { sources: ["tests/check.c"] } },
    // A Makefile would take any of these for its own.
    before: [["sh", "-c", `! env | grep -E '^(${PLAIN_NAMES})='`]],
    tests: { check: { stdout: "hi\n", when: { target: TARGET } } },
  };
  const files = { "build.yaml": JSON.stringify(file), "main.c": printing("hi"), "tests/check.c": printing("hi") };
  const repository = project(
    Object.fromEntries(Object.entries(files).map(([path, text]) => [`${FOLDER}/${path}`, text])),
  );
  execFileSync("git", ["init", "-q"], { cwd: repository.root });
  const build = (...args) => repository.ok(args, { cwd: repository.path(FOLDER) });
  return { ...repository, build, read: (path) => readFileSync(repository.path(path), "utf8") };
}

/** npm links this checkout into a prefix of the test's own. `gh` is a stand-in that notes its arguments. */
function machine() {
  const prefix = scratch({
    "bin/gh": '#!/bin/sh\n[ "$2" != view ] && printf "%s\\n" "$@" > "$(dirname "$0")/asked"\n',
  });
  const PATH = join(prefix, "bin") + delimiter + process.env.PATH;
  const npm = { npm_config_prefix: prefix, npm_config_ignore_scripts: "true", npm_config_offline: "true" };
  // Vitest sets TEST.
  return { ...npm, PATH, TEST: undefined, CROSSWAY_CACHE_DIR: cacheFolder(process.env) };
}

function expectRelease(folder) {
  const archives = readdirSync(folder).filter((name) => name !== "SHA256SUMS");
  expect(archives).toEqual([expect.stringMatching(/^my.app.*\.tar\.gz$/), expect.stringMatching(/plain\.tar\.gz$/)]);
  const checked = execFileSync("sha256sum", ["-c", "SHA256SUMS"], { cwd: folder, encoding: "utf8" });
  expect(checked).toBe(archives.map((name) => `${name}: OK\n`).join(""));
  return archives;
}

it("writes a GitHub workflow whose steps test, cache and release a locked project with awkward names", async () => {
  const repository = awkward();
  await repository.build("package", "lock");
  await repository.build("ci", "init", "--install", checkout, "--config", CONFIG);
  const text = repository.read(".github/workflows/crossway.yml");
  expect(await githubProblems(text)).toEqual([]);
  const { env: shared, jobs } = parse(text);
  const env = machine();
  const service = new GithubStandIn(repository.root, env, { ref_type: "tag", ref_name: "-v1 $(id)" });
  const run = (job, contexts) => service.run({ ...job, env: { ...shared, ...job.env } }, contexts);

  const { include } = JSON.parse(expand(jobs.matrix.outputs.jobs, await run(jobs.matrix)));
  expect(include).toMatchObject([
    { target: TARGET, config: CONFIG, test: true },
    { target: "plain", test: false },
  ]);
  for (const matrix of include) expect((await run(jobs.build, { matrix })).env.CROSSWAY_CI_LOCKED).toBe("--locked");
  const { id, cacheKey } = include[0];
  expect(readFileSync(join(service.artifacts.get(`junit-${id}`), `${id}.xml`), "utf8")).toContain(
    '<testcase name="check"',
  );
  expect([...service.caches.keys()]).toEqual(expect.arrayContaining([cacheKey, `crossway-actions-${id}@1234`]));
  const archives = expectRelease((await run(jobs.release)).workspace);
  const asked = readFileSync(join(env.npm_config_prefix, "bin/asked"), "utf8").trimEnd().split("\n");
  expect(asked).toEqual(
    expect.arrayContaining(["create", "-v1 $(id)", ...[...archives, "SHA256SUMS"].map((name) => `./${name}`)]),
  );

  // A later push finds both caches, and makes no archive.
  Object.assign(service, { log: "", artifacts: new Map(), event: { sha: "5678", ref_type: "branch" } });
  await run(jobs.build, { matrix: include[0] });
  expect(service.log).toMatch(/kept .*packages\.tar\.gz[\s\S]*cache/);
  expect([...service.artifacts.keys()]).toEqual([`junit-${id}`]);
});

it("writes a GitLab pipeline that passes GitLab's schema, and whose scripts survive a damaged cache and no lock", async () => {
  const repository = awkward();
  await repository.build("ci", "init", "gitlab", "--install", checkout, "--config", CONFIG);
  // The linter's one use of a method that Node 20 lacks.
  const home = scratch({
    "union.cjs": "Set.prototype.union ??= function (more) { return new Set([...this, ...more]); };",
  });
  const linter = [
    process.execPath,
    "-r",
    join(home, "union.cjs"),
    join(checkout, "node_modules/gitlab-ci-local/dist/index.js"),
  ];
  const lint = () => start([...linter, "--list"], { cwd: repository.root, env: { HOME: home } }).done;
  const text = repository.read(".gitlab-ci.yml");
  expect(await lint()).toMatchObject({ status: 0, stdout: expect.stringContaining("plain") });
  repository.write({ ".gitlab-ci.yml": text.replace("expire_in", "expires"), ".crossway/packages.tar.gz": "damaged" });
  expect(await lint()).toMatchObject({ status: 1, stderr: expect.stringContaining("expires") });

  const { variables, build, release } = parse(text, { version: "1.1" });
  const env = { ...machine(), CI_COMMIT_TAG: "v1" };
  const run = async ({ script }, cwd, own) => {
    const given = Object.entries({ ...variables, ...own }).map(([name, value]) => [
      name,
      value.replace(/\$(\$|\w+)/g, (_, word) => (word === "$" ? word : "expanded")),
    ]);
    const shell = ["bash", "-eo", "pipefail", "-c", script.join("\n")];
    const { status, stdout, stderr } = await start(shell, { cwd, env: { ...env, ...Object.fromEntries(given) } }).done;
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  };
  const last = scratch();
  for (const job of build.parallel.matrix) {
    const clone = scratch();
    cpSync(repository.root, clone, { recursive: true });
    expect(await run(build, clone, job)).toContain("There is no build.lock");
    for (const { paths } of build.cache) expect(existsSync(join(clone, paths[0]))).toBe(true);
    for (const path of build.artifacts.paths.filter((one) => existsSync(join(clone, one)))) {
      cpSync(join(clone, path), join(last, path), { recursive: true });
    }
  }
  expect(readdirSync(join(last, ".crossway/reports"))).toEqual([`${build.parallel.matrix[0].CROSSWAY_CI_ID}.xml`]);
  await run(release, last);
  expectRelease(join(last, release.artifacts.paths[0]));
});

it("has a composite action whose steps test a project", async () => {
  const { runs, outputs } = parse(readFileSync(join(checkout, "ci/action/action.yml"), "utf8"));
  const service = new GithubStandIn(awkward().root, machine(), {});
  const inputs = { target: TARGET, config: CONFIG, command: "test", "project-dir": `./${FOLDER}`, package: checkout };
  const ended = await service.run({ steps: [{ uses: "actions/checkout@v7" }, ...runs.steps] }, { inputs });
  expect(readFileSync(expand(outputs.junit.value, ended), "utf8")).toContain('<testcase name="check"');
  expect([...service.caches.keys()]).toEqual([
    expect.stringMatching(/^crossway-packages-test-\w{16}$/),
    expect.stringMatching(/^crossway-actions-Linux-X64-\w{16}@1234$/),
  ]);
});

it("puts a tarball in the repository, which npm installs with no registry, as a command and as a library", async () => {
  const demo = project({ "main.c": printing("hi"), ".gitignore": "*.tgz\n" });
  execFileSync("git", ["init", "-q"], { cwd: demo.root });
  expect((await demo.ok("ci init --vendor -t host")).stderr).toContain("git add --force .ci/crossway.tgz");
  const { env: shared, jobs } = parse(readFileSync(demo.path(".github/workflows/crossway.yml"), "utf8"));
  const env = { ...machine(), npm_config_ignore_scripts: "false", npm_config_cache: scratch() };
  const ended = await new GithubStandIn(demo.root, env, {}).run({ ...jobs.matrix, env: shared });
  expect(JSON.parse(expand(jobs.matrix.outputs.jobs, ended)).include).toMatchObject([{ target: "host" }]);

  const script =
    'import { run } from "crossway"; console.log((await run({ projectDir: process.argv[1] })).program.stdout)';
  const call = [process.execPath, "--input-type=module", "-e", script, demo.root];
  const cwd = join(env.npm_config_prefix, "lib");
  expect(await start(call, { cwd, env: demo.env }).done).toMatchObject({ status: 0, stdout: "hi\n\n" });

  const { bundleDependencies } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  const load = [
    process.execPath,
    "-e",
    "process.argv.slice(1).forEach((name) => require(name))",
    ...bundleDependencies,
  ];
  expect(await start(load, { cwd: join(cwd, "node_modules/crossway") }).done).toMatchObject({ status: 0 });

  // The installed copy packs the same bytes again.
  const again = [join(env.npm_config_prefix, "bin/build"), "ci", "init", "--vendor", "-t", "host"];
  expect((await start(again, { cwd: demo.root }).done).stdout).toContain("is up to date");
});

it.each(["init --file other.yaml", "matrix -D mode=fast"])("refuses ci %s, which no job would obey", async (line) => {
  const { status, stderr } = await project({ "main.c": printing("hi") }).build(`ci ${line}`);
  expect([status, stderr]).toEqual([2, expect.stringContaining("has no effect on the CI jobs")]);
});
