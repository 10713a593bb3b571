import { join } from "node:path";
import { expect, test } from "vitest";
import { definesMain, languageOf } from "../../../src/project/languages/sources.ts";
import { canonicalArch, canonicalTarget } from "../../../src/system/names.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

const hasMain = (source) => definesMain(join(scratch({ "a.cpp": source }), "a.cpp"), new Witness({}));

test("the extension tells the language", () => {
  const names = ["a.c", "a.C", "a.CPP", "a.c++", "a.s", "a.S", "a.rc", "a.def", "a.h", "c", "a.c/b"];
  expect(names.map((name) => languageOf(name) ?? "-").join(" ")).toBe("c c++ c++ c++ asm asm-cpp rc def - - -");
});

test.each([
  "int main(void) { return 0; }",
  "\uFEFF#include <a.h>\r\nint\r\nmain /* entry */ (int c, char **v)\r\n{}",
  "main(argc, argv) int argc; char **argv; {}",
  "int main(argc, argv) char **argv; int argc; {}",
  "auto main() -> int try {} catch (...) {}",
  'extern "C" { int wmain(int c, wchar_t **v) {} }',
  "int WINAPI WinMain(HINSTANCE a, HINSTANCE b, LPSTR c, int d) {}",
  "#if 0\nit's {\n#else\nint main() {}\n#endif",
  "#ifdef W\nint wmain()\n#else\nint main()\n#endif\n{}",
  "#ifdef A\nvoid f(int a) {\n#else\nvoid f() {\n#endif\n}\nint main() {}",
  "void f() {\n#ifdef A\nif (a) {\n#else\n#endif\ng();\n#ifdef A\n}\n#endif\n}\nint main() {}",
  "int n = 1'000; char c = '{', q = '\"'; auto s = \"/*\"; int main() { return '}'; }",
  "#define OPEN \\\n {\nint main() {}",
])("%j defines main", (source) => {
  expect(hasMain(source)).toBe(true);
});

test.each([
  "int domain() {} int main_loop() {}",
  "// int main() {}\n/* int main() {} */",
  "// continued \\\nint main() {}",
  'auto s = "\\" int main() {}";',
  'auto s = R"x(\n)"\nint main() {}\n)x";',
  "#if 0\n#ifdef A\n#else\n#endif\nint main() {}\n#endif",
  "#if 1\n#else\nint main() {}\n#endif",
  "#define ENTRY int main() {}",
  "int main(int, char **); void f() {}",
  "int main(int argc, char **argv) NOTHROW; void f() {}",
  "struct App { int main() {} }; int Other::main() {}",
  "namespace app { int main() {} }",
  "App::App() : main(1) {}",
  "void start() { if (main()) {} }",
])("%j does not define main", (source) => {
  expect(hasMain(source)).toBe(false);
});

test("architectures have one spelling", () => {
  const names = ["X64", "amd64", "x86-64", "AArch64", "i686", "x86", "ppc64le", "RISCV64"];
  expect(names.map(canonicalArch).join(" ")).toBe("x86_64 x86_64 x86_64 arm64 i386 i386 ppc64el riscv64");
});

test.each([
  ["Linux-glibc-X64", "linux-glibc-x86_64"],
  ["windows-gnu-x86-64", "windows-gnu-x86_64"],
  ["linux-musl-x86_64", "linux-musl-x86_64"],
  ["*-{aarch64,x86}", "*-{arm64,i386}"],
  ["linux-*-x86*", "linux-*-x86*"],
  ["box64", "box64"],
])("the target %s is spelt %s", (name, expected) => {
  expect(canonicalTarget(name)).toBe(expected);
});
