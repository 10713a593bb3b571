import { execFileSync } from "node:child_process";

export default function bundleTheCommand() {
  execFileSync(process.execPath, [new URL("../../ci/bundle.mjs", import.meta.url).pathname], { stdio: "inherit" });
}
