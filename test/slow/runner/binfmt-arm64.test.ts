import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { routeOf } from "../../../src/store/recipe-schema.ts";
import { fill } from "../../../src/system/template.ts";
import { checkout, project, start } from "../../support/cli.ts";
import { debianTool, testPackage } from "../../support/debian-tool.ts";
import { openStore } from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";

/** The helper as an arm64 host builds it, by the recipe's own command. */
async function helperForArm64() {
  const { steps } = parse(readFileSync(join(checkout, "toolchains/binfmt.yaml"), "utf8")).routes[0];
  const [{ root: llvm, receipt }, root] = [await openStore().ensure("llvm"), scratch()];
  const places = { "llvm.bin": join(llvm, receipt.provides.bin), assets: join(checkout, "toolchains"), root };
  const command = fill(steps[0].run.command, { ...places, "host.cpu": "aarch64" });
  expect(await start([...command, "-Wall"]).done).toMatchObject({ status: 0, stderr: "" });
  return join(root, "enclose");
}

/** Debian's arm64 kernel, and its module for binfmt_misc. */
async function kernel() {
  const source = { release: "trixie", arch: "arm64", debian: "linux-image-cloud-arm64", depends: true };
  const only = {
    skip: ["kmod", "linux-base", "*initramfs*", "dracut*"],
    keep: ["boot/vmlinuz-*", "**/binfmt_misc.ko.xz"],
  };
  const root = await testPackage("kernel-arm64", routeOf({ sources: [{ ...source, ...only }] }));
  const files = readdirSync(root, { recursive: true });
  return ["vmlinuz-", "binfmt_misc.ko"].map((name) =>
    join(
      root,
      files.find((path) => path.includes(name)),
    ),
  );
}

/** An initial file system of programs, in cpio's "newc" format. */
function initramfs(files) {
  const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const entry = ([name, content], index) => {
    const fields = [index + 1, 0o100755, 0, 0, 1, 0, content.length, 0, 0, 0, 0, name.length + 1, 0];
    const header = `070701${fields.map((field) => field.toString(16).padStart(8, "0")).join("")}${name}\0`;
    return [padded(Buffer.from(header)), padded(content)];
  };
  const path = join(scratch(), "initramfs");
  writeFileSync(path, Buffer.concat(Object.entries({ ...files, "TRAILER!!!": Buffer.alloc(0) }).flatMap(entry)));
  return path;
}

// qemu-user has a thread of its own, and a process with threads may enter no user namespace. So this boots a kernel.
test("on an arm64 kernel, the helper serves root and a user, with binfmt_misc and without", async () => {
  const init = project({ "init.c": readFileSync(join(checkout, "test/support/vm-init.c")) });
  const { targets } = await init.json("compile -t linux-musl-arm64");
  const qemu = await debianTool("qemu-system-arm", "qemu-system-aarch64", { skip: ["qemu-system-data", "ipxe-qemu"] });
  const [image, module] = await kernel();
  const files = initramfs({
    init: readFileSync(targets[0].products[0].path),
    enclose: readFileSync(await helperForArm64()),
    "binfmt_misc.ko.xz": readFileSync(module),
    "program.exe": Buffer.from("MZ"),
  });
  const machine = "-M virt -cpu neoverse-n1 -m 512 -nodefaults -display none -serial stdio -no-reboot".split(" ");
  const vm = start([qemu, ...machine, "-kernel", image, "-initrd", files, "-append", "console=ttyAMA0 quiet panic=-1"]);
  onTestFinished(() => vm.child.kill("SIGKILL"));
  const { stdout, stderr } = await vm.done;
  const enclosedAs = (id) => [
    `question as ${id}: status 0`,
    `${id}:${id} interprets [/program.exe] [/program.exe] [a b] []`,
    `enclosed as ${id}: status 7`,
  ];
  expect(stdout.match(/(?<=^> ).*/gm), stdout + stderr).toEqual([
    "question with no binfmt_misc as 0: status 1",
    "Yama is set as on Ubuntu",
    ...[0, 1000].flatMap((id) => [enclosedAs(id)[1], `supervised as ${id}: status 7`]),
    ...enclosedAs(0),
    ...enclosedAs(1000),
    "outside as 0: status 99",
  ]);
});
