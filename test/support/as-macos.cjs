// Makes Crossway take this machine for a Mac, so that it chooses a Mac's recipes and does without Linux's helpers.
const Module = require("node:module");

const { require: load } = Module.prototype;
Module.prototype.require = function (name) {
  return load.call(this, name.replace("/prebuilds/darwin-", "/prebuilds/linux-"));
};
Object.defineProperty(process, "platform", { value: "darwin" });
