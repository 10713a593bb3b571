import { join } from "node:path";
import { bundle, installWhatIsMissing, root, run } from "./setup.mjs";

const TARGETS = ["linux-glibc-arm64", "linux-musl-x86_64", "windows-gnu-x86_64", "wasm32-wasi"];

function build(...args) {
  console.error(`\n$ build ${args.join(" ")}`);
  run([process.execPath, join(root, "dist", "build.cjs"), ...args], { cwd: join(root, "docs", "examples", "hello") });
}

installWhatIsMissing();
bundle();
build("test", "--target", TARGETS.join(","));
for (const target of TARGETS) build("run", "--target", target, "--", "Crossway");
