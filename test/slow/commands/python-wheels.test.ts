// Real wheels under `build exec`, with conda-forge's Python and PyPI's build backends.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { project } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { cacheWithZig } from "../../support/with-zig.ts";

const MODULE = `#include <Python.h>
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "m", 0, -1, 0};
PyMODINIT_FUNC PyInit_m(void) { return PyModule_Create(&module); }\n`;

const pyproject = (requires, backend, more = "") =>
  `[build-system]\nrequires = ["${requires}"]\nbuild-backend = "${backend}"\n[project]\nname = "m"\nversion = "1"\n${more}`;

const SETUPTOOLS = {
  "m.c": MODULE,
  "pyproject.toml": pyproject("setuptools", "setuptools.build_meta"),
  "setup.py": 'from setuptools import Extension, setup\nsetup(ext_modules=[Extension("m", ["m.c"])])\n',
};

async function pipWheel(files, target) {
  const pip = join(await condaPrefix("python=3.12", "pip"), "bin", "pip");
  const demo = project(files);
  return { demo, ...(await demo.build(["exec", "-t", target, "--", pip, "wheel", "-w", "out", "."])) };
}

test.each([
  ["linux-glibc-arm64", "linux_aarch64", "aarch64-linux-gnu", 183],
  ["linux-musl-x86_64", "musllinux_1_2_x86_64", "x86_64-linux-musl", 62],
])("setuptools gives a wheel for %s the tag %s", async (target, tag, suffix, machine) => {
  const { demo, status, stdout, stderr } = await pipWheel(SETUPTOOLS, target);
  expect(status, stdout + stderr).toBe(0);
  const wheel = `m-1-cp312-cp312-${tag}.whl`;
  expect(readdirSync(demo.path("out"))).toEqual([wheel]);
  execFileSync("unzip", ["-q", wheel], { cwd: demo.path("out") });
  expect(readBinary(demo.path("out", `m.cpython-312-${suffix}.so`))).toMatchObject({ machine });
});

test("auditwheel accepts a wheel with C++ in it, built for glibc 2.17, as manylinux2014", async () => {
  const bin = join(await condaPrefix("python=3.12", "pip", "auditwheel", "patchelf"), "bin");
  const demo = project(
    {
      ...SETUPTOOLS,
      "build.yaml": 'profiles: { old: { extends: linux-glibc-x86_64, glibc: "2.17" } }\n',
      "setup.py": SETUPTOOLS["setup.py"].replace('"m.c"', '"m.c", "text.cpp"'),
      "text.cpp": '#include <string>\nstd::string text = std::to_string(std::stod("4.2"));\n',
    },
    await cacheWithZig(),
  );
  await demo.ok(["exec", "-t", "old", "--", join(bin, "pip"), "wheel", "-w", "out", "."]);
  const options = { cwd: demo.path("out"), env: { ...process.env, PATH: bin + delimiter + process.env.PATH } };
  execFileSync("auditwheel", ["repair", "--plat", "manylinux2014_x86_64", ...readdirSync(options.cwd)], options);
  execFileSync("pip", ["install", "--no-index", "--find-links", "wheelhouse", "m"], options);
  expect(execFileSync("python", ["-c", "import m; print(m.__name__)"], options).toString()).toBe("m\n");
});

test("a wheel for Windows is refused, since this Python's headers are for Linux", async () => {
  const { status, stdout, stderr } = await pipWheel(SETUPTOOLS, "windows-gnu-x86_64");
  expect([status, stdout + stderr]).toEqual([
    1,
    expect.stringContaining("for another machine than windows-gnu-x86_64"),
  ]);
});

test("Hatchling's wheel for musl does not pass as one for any machine", async () => {
  const files = {
    "m/__init__.py": "",
    "pyproject.toml": pyproject("hatchling", "hatchling.build", "[tool.hatch.build.hooks.custom]\n"),
    "hatch_build.py": `from hatchling.builders.hooks.plugin.interface import BuildHookInterface
class Hook(BuildHookInterface):
    def initialize(self, version, data): data.update(infer_tag=True, pure_python=False)\n`,
  };
  const { status, stderr } = await pipWheel(files, "linux-musl-x86_64");
  expect([status, stderr]).toEqual([1, expect.stringContaining("is tagged for any machine")]);
});
