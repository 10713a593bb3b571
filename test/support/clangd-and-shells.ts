// What a person has at their desk, from Debian: shells, a terminal, an editor's language server and Graphviz.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { debianTool, HOST_ARCH, testPackage } from "./debian-tool.ts";

export async function clangd() {
  const source = { release: "trixie", arch: HOST_ARCH, debian: ["clangd-19", "patchelf"], depends: true };
  const bin = "usr/lib/llvm-19/bin";
  const route = routeOf({ sources: [{ ...source, skip: ["libllvm19-dev"], drop: ["etc", "var"] }], bind: [bin] });
  return join(await testPackage("clangd", route), bin, "clangd");
}

/** The program, and the lines that tell it where its modules and functions are. */
export async function zsh() {
  const program = await debianTool("zsh");
  const usr = join(program, "../..");
  const folders = readdirSync(usr, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => join(entry.parentPath, entry.name));
  const among = (pattern) => folders.filter((folder) => pattern.test(folder)).map((folder) => `'${folder}'`);
  const modules = among(/\/lib\/[^/]+\/zsh\/[\d.]+$/);
  return { program, setUp: `module_path=(${modules})\nfpath=(${among(/\/share\/zsh\/functions/).join(" ")})\n` };
}

export const fish = () =>
  debianTool("fish", "fish", {
    skip: ["man-db", "groff-base", "python3*", "procps", "file"],
    // It takes the `share` beside its `bin` only where there is an `etc` too.
    steps: [{ write: { "usr/etc/fish/config.fish": "" } }],
  });

export const tmux = () => debianTool("tmux");
