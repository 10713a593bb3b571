// Each shell runs in a terminal of 80 columns, and is sent the keys that a person would press.
import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { join as shellLine } from "shlex";
import { expect, onTestFinished, test } from "vitest";
import { fish, tmux, zsh } from "../../support/clangd-and-shells.ts";
import { buildCommand, printing, project, start } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const SHELLS = {
  async bash(home) {
    writeFiles(home, { ".bashrc": `PS1='> '\neval "$(build completion bash)"\n` });
    return ["bash", "--rcfile", join(home, ".bashrc")];
  },
  async zsh(home) {
    const { program, setUp } = await zsh();
    const completion = 'autoload -Uz compinit && compinit -u\neval "$(build completion zsh)"\n';
    writeFiles(home, { ".zshenv": setUp, ".zshrc": `PS1='> '\n${completion}` });
    return [program, "--no-globalrcs"];
  },
  async fish(home) {
    const quiet = "set fish_greeting; set fish_autosuggestion_enabled 0; function fish_prompt; echo -n '> '; end";
    // Without the second folder, it would start making completions from the manual pages.
    writeFiles(home, {
      ".config/fish/config.fish": `${quiet}\nbuild completion fish | source\n`,
      ".cache/fish/generated_completions/.keep": "",
    });
    return [await fish()];
  },
};

async function terminal(shell, cwd) {
  const home = scratch({ "bin/build": `#!/bin/sh\nexec ${shellLine(buildCommand)} "$@"\n` });
  chmodSync(join(home, "bin/build"), 0o755);
  const env = { HOME: home, PATH: `${home}/bin:${process.env.PATH}`, LANG: "C.UTF-8" };
  const [program, argv] = [await tmux(), await SHELLS[shell](home)];
  const tell = (...args) =>
    execFileSync(program, ["-S", join(home, "socket"), "-f", "/dev/null", ...args], { cwd, env, encoding: "utf8" });
  tell("new-session", "-d", "-x", "80", "-y", "100", ...argv);
  onTestFinished(() => void tell("kill-session"));
  const screen = () => tell("capture-pane", "-p").trimEnd();
  const lastLine = () => expect.poll(() => screen().split("\n").at(-1), { timeout: 60_000, interval: 200 });
  await lastLine().toBe(">");
  return { screen, lastLine, type: (keys) => tell("send-keys", "-l", keys), press: (key) => tell("send-keys", key) };
}

const FILES = {
  "build.yaml": `
    profiles: {board: {extends: linux-musl-arm64}}
    workspace: [member]
    products: {application: {sources: [main.c]}}
    tests: {"says hello": {run: application}}`,
  "main.c": printing("x"),
  "member/build.yaml": "products: {tool: {sources: [tool.c]}}",
  "member/tool.c": printing("x"),
};

test.each(Object.keys(SHELLS))("Tab completes in %s", async (shell) => {
  const { type, press, lastLine } = await terminal(shell, project(FILES).root);
  for (const [typed, completed] of [
    ["stat", "status"],
    ["package veri", "package verify"],
    ["compile --rebu", "compile --rebuild"],
    ["test -t boa", "test -t board"],
    ["test --target=boa", "test --target=board"],
    ["test -t wasm,boa", "test -t wasm,board"],
    ["-c Rel", "-c Release"],
    ["run app", "run application"],
    ["run member:t", "run member:tool"],
    ["test say", "test says\\ hello"],
    ["format mai", "format main.c"],
    ["compile -C mem", "compile -C member/"],
  ]) {
    type(`build ${typed}\t`);
    await lastLine().toBe(`> build ${completed}`);
    press("C-u");
    await lastLine().toBe(">");
  }
});

/** A shell's command that applies `build env`, compiles and runs main.c, and prints its environment. */
const APPLYING = {
  async fish(words) {
    const script = `$argv ${words} --format fish | source
      and $CC main.c -o app
      and $CROSSWAY_RUN app
      and $argv[1] -p 'JSON.stringify(process.env)'`;
    return [await fish(), "--no-config", "-c", script];
  },
  async PowerShell(words) {
    const script = `& $args[0] $args[1] ${words} --format powershell | Out-String | Invoke-Expression
      & $env:CC main.c -o app && & $env:CROSSWAY_RUN app && & $args[0] -p 'JSON.stringify(process.env)'`;
    const prefix = await condaPrefix("powershell");
    const quiet = ["POWERSHELL_TELEMETRY_OPTOUT=1", "POWERSHELL_UPDATECHECK=Off", `DOTNET_ROOT=${prefix}/lib/dotnet`];
    const file = join(scratch({ "apply.ps1": script }), "apply.ps1");
    return ["env", ...quiet, join(prefix, "bin/pwsh"), "-NoProfile", "-File", file];
  },
};

test.each(Object.keys(APPLYING))("%s takes `build env` as the environment that --json describes", async (shell) => {
  const PATH = `/it's a \\ $folder (*) \u2019s:${process.env.PATH}`;
  const env = { PATH, PKG_CONFIG_PATH: "/host" };
  const demo = project({ "main.c": printing("from a shell") }, { env, name: "it's a $dir" });
  const words = "env -t linux-glibc-arm64";
  const described = await demo.json(words);
  const command = [...(await APPLYING[shell](words)), ...buildCommand];
  const { status, stdout, stderr } = await start(command, { cwd: demo.root, env: demo.env }).done;
  expect(status, stderr).toBe(0);
  const [printed, json] = stdout.split("\n");
  // PowerShell puts its own folder on the PATH.
  const seen = JSON.parse(json.replace(/[^":]*\/prefix\/powershell:/g, ""));
  expect(printed).toBe("from a shell");
  expect(seen).toMatchObject(described.env);
  expect(seen.PATH).toContain(PATH);
  expect(seen).not.toHaveProperty("PKG_CONFIG_PATH");
});
