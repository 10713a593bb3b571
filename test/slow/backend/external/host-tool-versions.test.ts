import { chmodSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { printing, project } from "../../../support/cli.ts";
import { scratch } from "../../../support/scratch.ts";

const meson = (version) => ({
  "meson.build": `project('demo', 'c', meson_version: '>= ${version}')\nexecutable('app', 'main.c')\n`,
});

const autoconf = (version) => ({
  "configure.ac": `AC_PREREQ([${version}])\nAC_INIT([demo], [1])\nAC_PROG_CC\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`,
  "Makefile.in": "app: @srcdir@/main.c\n\t@CC@ -o $@ $<\n",
});

test.each([
  ["meson", "1.0.1", "1.3", meson],
  ["autoreconf", "2.71", "2.72", autoconf],
])("the host's %s %s serves until the project asks for %s", async (tool, version, newer, asking) => {
  // It tells its version, and gives itself away when it is put to work.
  const script = `#!/bin/sh\n[ "$1" = --version ] && echo ${version} && exit\necho "the host's tool ran" >&2\nexit 1\n`;
  const bin = scratch({ [tool]: script });
  chmodSync(join(bin, tool), 0o755);
  const env = { PATH: `${bin}${delimiter}${process.env.PATH}`, CROSSWAY_BUILD_TOOLS: undefined };
  const demo = project({ "main.c": printing("built"), ...asking(version) }, { env });
  expect((await demo.build("compile -t linux-musl-x86_64")).stderr).toContain("the host's tool ran");
  demo.write(asking(newer));
  expect(await demo.output("run -t linux-musl-x86_64")).toBe("built\n");
});
