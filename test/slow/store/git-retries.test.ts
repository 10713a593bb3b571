import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const MAIN = '#include <stdio.h>\nint one(void);\nint main(void) { printf("%d\\n", one()); return 0; }\n';

const served = async ({ folder }) => Object.assign(await serve(join(folder, ".git")), { folder });
const asked = ({ requests }) => requests.filter(({ path }) => path === "/info/refs").length;
const failing = (times, fault) => {
  let left = times;
  return ({ path }) => path === "/info/refs" && left-- > 0 && fault;
};

function using({ url }) {
  const env = { CROSSWAY_CACHE_DIR: scratch(), CROSSWAY_RETRY_MS: "10" };
  const settings = `dependencies: {one: {git: "${url}", ref: v1, sources: "**/*.c"}}`;
  return project({ "main.c": MAIN, "build.yaml": settings }, { env });
}

test.each([{ status: 429 }, { status: 503 }, { cutAfter: 10 }])("git is started again after %j", async (fault) => {
  const server = await served(gitRepository({ "one.c": "int one(void) { return 1; }\n" }));
  server.hook = failing(3, fault);
  expect(await using(server).output("run")).toBe("1\n");
});

test("a retry for one submodule leaves none of the others empty", async () => {
  const outer = gitRepository({ "one.c": "int a(void), b(void);\nint one(void) { return a() + b(); }\n" });
  const servers = {};
  for (const name of ["a", "b"]) {
    servers[name] = await served(gitRepository({ "part.c": `int ${name}(void) { return 21; }\n` }));
    outer.git("config", "-f", ".gitmodules", `submodule.${name}.path`, name);
    outer.git("config", "-f", ".gitmodules", `submodule.${name}.url`, servers[name].url);
    outer.git("clone", "-q", servers[name].folder, name);
  }
  outer.commit({});
  outer.git("tag", "-f", "v1");
  outer.git("update-server-info");
  servers.b.hook = failing(3, { status: 503 });
  expect(await using(await served(outer)).output("run")).toBe("42\n");
});

test.each([
  [429, 5, "Try again later"],
  [404, 1, "Check the address"],
])("a server that always answers %i is asked %i times", async (status, times, hint) => {
  const server = await serve({}, { hook: () => ({ status }) });
  expect(await using(server).build("")).toMatchObject({ status: 1, stderr: expect.stringContaining(hint) });
  expect(asked(server)).toBe(times);
});
