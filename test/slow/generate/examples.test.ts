import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { split } from "shlex";
import { beforeAll, expect, test } from "vitest";
import { packageVariables } from "../../../src/store/receipt.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { fetchBuildTools } from "../../support/build-tools.ts";
import { example, project } from "../../support/cli.ts";
import { tool } from "../../support/unusual-names-project.ts";

beforeAll(fetchBuildTools);

const TARGET = "linux-glibc-x86_64";

/** What the store's packages provide, by `role.key`. */
async function provided(packages) {
  const store = new Store(createContext());
  return packageVariables(await store.ensureAll(packages).finally(() => store.close()));
}

test.each([
  ["modules", "app"],
  ["fortran", "fortran"],
  ["tools", "tools"],
])("Ninja and Make build the example %s to the same bytes", async (name, program) => {
  const demo = example(name);
  const folder = demo.path("_build", TARGET, "debug");
  await demo.ok(`compile -t ${TARGET}`);
  const wanted = readFileSync(join(folder, "bin", program));
  for (const generator of ["ninja", "make"]) {
    await demo.ok("clean");
    await demo.ok(`configure -g ${generator} -t ${TARGET}`);
    await tool([generator, "-j2"], folder);
    expect(readFileSync(join(folder, "bin", program)).equals(wanted)).toBe(true);
  }
});

test("CMake builds C++ modules", async () => {
  const demo = example("modules");
  const { "cmake.bin": cmake, "llvm.bin": llvm } = await provided({ cmake: "cmake", llvm: "llvm" });
  await demo.ok("configure -g cmake");
  const env = { CXX: join(llvm, "clang++") };
  await tool([join(cmake, "cmake"), "-S", "_build/cmake", "-B", "_build/out", "-G", "Ninja"], demo.root, env);
  await tool(["ninja", "-C", "_build/out"], demo.root);
  expect(await tool(["_build/out/bin/app"], demo.root)).toBe("a 3 x 4 rectangle covers 12\n");
});

test("CMake builds Fortran", async () => {
  const demo = example("fortran");
  const { "own.compiler": compiler, "own.shared": shared } = await provided({ own: "gfortran-glibc-2.36-x86_64" });
  await demo.ok("configure -g cmake");
  // The store's gfortran only compiles, so it borrows the host's start files.
  const borrowed = dirname(await tool(["cc", "-print-libgcc-file-name"], demo.root));
  const env = { FC: compiler, FFLAGS: `-B${borrowed} -fno-use-linker-plugin -static-libgfortran -L${shared}` };
  await tool(["cmake", "-S", "_build/cmake", "-B", "_build/out", "-G", "Ninja"], demo.root, env);
  await tool(["ninja", "-C", "_build/out"], demo.root);
  expect(await tool(["_build/out/bin/fortran"], demo.root, { LD_LIBRARY_PATH: shared })).toBe(await demo.output("run"));
});

test("a C program links an installed library with Fortran in it", async () => {
  const demo = project({
    "build.yaml": "products: { say: { kind: static, sources: [say.f90] } }",
    "say.f90": "subroutine say() bind(c)\n  print '(a)', 'from Fortran'\nend subroutine\n",
  });
  expect((await demo.ok("install --prefix out")).stderr).toContain("from fortran are not installed");
  demo.write({ "user/user.c": "void say(void);\nint main(void) { say(); }\n" });
  const flags = await tool(["pkgconf", "--libs", demo.path("out/lib/pkgconfig/say.pc")], demo.root);
  expect(flags).toContain(demo.path("out/lib/demo/libgfortran.a"));
  await tool(["cc", "user/user.c", "-o", "user/user", ...split(flags)], demo.root);
  expect(await tool(["user/user"], demo.root)).toBe("from Fortran\n");
});
