import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";

const ECHO = `#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
int main(int, char **argv) {
  if (std::string(argv[1]) == "crash") std::abort();
  std::string typed, stored;
  std::cin >> typed;
  std::ifstream("note.txt") >> stored;
  try { throw std::runtime_error(argv[1]); } catch (const std::exception &error) { std::cout << error.what(); }
  std::cout << "|" << typed << "|" << stored << "|" << std::getenv("WHO") << std::endl;
  return 7;
}
`;

test("a program has exceptions, arguments, input, files, the environment and its status", async () => {
  const app = project({ "main.cpp": ECHO, "note.txt": "stored", "package.json": '{"type": "module"}' });
  const run = (word) =>
    app.build(["run", "-q", "-t", "emscripten", "-c", "r", "--", word], { input: "typed\n", env: { WHO: "me" } });
  const expected = { status: 7, stdout: "a é|typed|stored|me\n", stderr: "" };
  expect(await run("a é")).toMatchObject(expected);
  rmSync(app.path("_build/wasm32-emscripten/release/bin/demo.wasm"));
  expect(await run("a é")).toMatchObject(expected);
  expect(await run("crash")).toMatchObject({ status: 134, stderr: expect.stringContaining("Aborted") });
  await app.ok("package verify emscripten");
});

test("a gui product is served on loopback until Ctrl-C", async () => {
  const app = project({ "main.c": printing("page"), "build.yaml": "products: {site: {kind: gui, sources: [main.c]}}" });
  const running = app.launch("run -t emscripten");
  let said = "";
  running.child.stderr.on("data", (text) => {
    said += text;
  });
  try {
    await running.seen("Ctrl-C");
    const [address] = /http:\/\/127\.0\.0\.1:\d+\/site\.html/.exec(said);
    expect(await (await fetch(address)).text()).toContain("site.js");
    const module = await fetch(new URL("site.wasm", address));
    expect(module.headers.get("content-type")).toBe("application/wasm");
    expect(WebAssembly.validate(await module.arrayBuffer())).toBe(true);
    expect((await fetch(new URL("..%2Fcompile_commands.json", address))).status).toBe(404);
  } finally {
    running.child.kill("SIGINT");
  }
  expect((await running.done).status).toBe(130);
});
