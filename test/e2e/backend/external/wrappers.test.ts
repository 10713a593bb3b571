import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { writeAtomically } from "../../../../src/system/files.ts";
import { isExecutable } from "../../../../src/system/host.ts";
import { project } from "../../../support/cli.ts";
import { scratch } from "../../../support/scratch.ts";

const odd = fc.string({ unit: fc.constantFrom(..."a -'\"$`\\\n\t*?[~=#!;&|<(%@é"), maxLength: 6 });
/** Those that the wrappers act on, each of which leads down another branch. */
const telling = fc.constantFrom(
  ...[
    "-c",
    "-E",
    "-o",
    "-x",
    "c++",
    "-shared",
    "-r",
    "-L",
    "-l",
    "-Xlinker",
    "-D",
    "-link",
    "--",
    "-",
    "@-",
    "@--help",
  ],
);
const affixed = fc
  .tuple(fc.constantFrom("", "-l", "-L", "-D", "@", "-Wl,"), odd, fc.constantFrom("", ".c", ".cpp", ".o", ".so"))
  .map((parts) => parts.join(""));
const argumentLists = fc.array(fc.oneof(odd, telling, affixed), { minLength: 1, maxLength: 8 });

/** The scripts of a real kit, with a program that prints its arguments in the place of every tool. */
function withPrintingTools(kit) {
  const copy = scratch();
  const printer = join(copy, "printer");
  writeAtomically(printer, "#!/bin/sh\nprintf '%s\\0' \"$@\"\n", 0o755);
  const scripts = readdirSync(kit, { recursive: true }).filter(
    (name) => statSync(join(kit, name)).isFile() && isExecutable(join(kit, name)),
  );
  for (const name of scripts) {
    const text = readFileSync(join(kit, name), "utf8").replace(/(?<= )\/[\w+./-]+/g, (path) =>
      !path.startsWith(kit) && isExecutable(path) ? printer : path,
    );
    writeAtomically(join(copy, name), text.replaceAll(kit, copy), 0o755);
  }
  // `as`, `cpp` and qemu's stand-in turn their arguments into another program's.
  return scripts
    .filter((name) => /^(?:bin|compilers|binutils)\/(?!(?:.*-)?(?:as|cpp)$|qemu-)/.test(name))
    .map((name) => join(copy, name));
}

test.each(["linux-musl-arm64", "windows-gnu-x86_64", "windows-msvc-x86_64"])(
  "any argument list reaches the tool unchanged through each wrapper for %s",
  async (target) => {
    const folder = project();
    const fetch = ["run", "pkg-config", ...(target.includes("msvc") ? [] : ["c++"])].flatMap((need) => [
      "--fetch",
      need,
    ]);
    const { cmakeToolchainFile } = await folder.json(["env", "-t", target, ...fetch]);
    // C++ for windows-msvc needs Microsoft's files. Behind that wrapper is the same text as in the one for C.
    const wrappers = withPrintingTools(dirname(cmakeToolchainFile)).filter(
      (path) => !target.includes("msvc") || !/\+\+$|cxx-/.test(path),
    );
    expect(wrappers.length).toBeGreaterThan(20);
    for (const [index, wrapper] of wrappers.entries()) {
      const program = /(?:-run|\/qemu-[^/]+|\/wine\d*)$/.test(wrapper) ? [process.execPath] : [];
      const arrives = fc.property(argumentLists, (list) => {
        const args = [...program, ...list];
        const said = execFileSync(wrapper, args, {
          cwd: folder.root,
          encoding: "utf8",
          stdio: "pipe",
          timeout: 60_000,
        });
        expect(`\0${said}`, wrapper).toContain(`\0${args.join("\0")}\0`);
      });
      // The others are a single `exec`.
      const isCompiler = /bin\/.*(?<!build)-(?:cc|c\+\+|clang-cl)$/.test(wrapper);
      fc.assert(arrives, { seed: index, numRuns: isCompiler ? 20 : 1 });
    }
  },
);
