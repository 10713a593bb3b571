// Preloaded, it refuses symbolic links as stock Windows does. A junction needs no privilege there.
const fs = require("node:fs");

function check(target, path, type) {
  if (type === "junction" && process.platform === "win32") return;
  const message = `EPERM: operation not permitted, symlink '${target}' -> '${path}'`;
  throw Object.assign(new Error(message), { code: "EPERM", syscall: "symlink", path: target, dest: path });
}

const [real, promised] = [fs.symlinkSync, fs.promises.symlink];
fs.symlinkSync = (...args) => check(...args) ?? real(...args);
fs.promises.symlink = async (...args) => check(...args) ?? promised(...args);
require("node:module").syncBuiltinESMExports();
