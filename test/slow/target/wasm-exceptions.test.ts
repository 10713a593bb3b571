import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { cmakeLists } from "../../support/small-projects.ts";

const CATCHES = `#include <csetjmp>\n#include <iostream>\n#include <stdexcept>\n#include <string>
struct Guard { ~Guard() { std::cout << "unwound "; } };
std::jmp_buf back;
void jump() { std::longjmp(back, 1); }
void jumps() { if (!setjmp(back)) jump(); }
int main(int argc, char **) {
  jumps();
  try { Guard guard; return std::stoi("x"); } catch (const std::invalid_argument &) { std::cout << "caught" << std::endl; }
  if (argc > 1) throw std::runtime_error("left alone");
}\n`;

test("a project that catches gets exceptions, also from the library, and one that is not caught is a crash", async () => {
  const demo = project({ "main.cpp": CATCHES });
  expect(await demo.ok("run -t wasm")).toMatchObject({
    stdout: "unwound caught\n",
    stderr: expect.stringContaining("building with C++ exceptions, since main.cpp uses them"),
  });
  expect(await demo.build("run -t wasm -- more")).toMatchObject({
    status: 134,
    stderr: expect.stringMatching(/crashed: .*uncaught exception/),
  });
  const cmake = project({
    "main.cpp": CATCHES,
    "CMakeLists.txt": cmakeLists("enable_language(CXX)\nadd_executable(app main.cpp)"),
  });
  expect(await cmake.output("run -t wasm")).toBe("unwound caught\n");
});

const GUARDED = `#include <cstdio>\nint main() {\n#if __cpp_exceptions\n  CODE\n  std::puts("with");\n#endif\n}\n`;

test("a project that does not is built as without them, and so is one whose lock file lacks their sources", async () => {
  const demo = project({ "main.cpp": GUARDED.replace("CODE", "// try { throw 1; }"), "build.yaml": "name: demo\n" });
  expect(await demo.output("run -t wasm")).toBe("");
  await demo.ok("package lock -t wasm");
  const lock = JSON.parse(readFileSync(demo.path("build.lock"), "utf8"));
  delete lock.packages["llvm-runtimes-source"];
  demo.write({
    "build.lock": JSON.stringify(lock),
    "main.cpp": GUARDED.replace("CODE", "try { throw 1; } catch (int) {}"),
  });
  expect(await demo.ok("run -t wasm --locked")).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining("goes without C++ exceptions"),
  });
  await demo.ok("package lock -t wasm");
  expect(await demo.output("run -t wasm --locked")).toBe("with\n");
});

test("recursion goes as deep as on Linux", async () => {
  const source =
    "static int depth(int n) { return n ? depth(n - 1) + 1 : 0; }\nint main(void) { return depth(200000) != 200000; }\n";
  const demo = project({ "main.c": source });
  for (const target of ["linux-musl-x86_64", "wasm"]) await demo.ok(`run -t ${target}`);
});
