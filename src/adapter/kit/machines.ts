import type { Target } from "../../target/model.ts";

/** A processor as other tools name it, where they differ from the first word of its triple. */
const CPUS: Record<string, { meson?: string; go?: string; node?: string; rust?: string; windows?: string }> = {
  x86_64: { go: "amd64", node: "x64", windows: "AMD64" },
  arm64: { go: "arm64", node: "arm64", windows: "ARM64" },
  i386: { meson: "x86", go: "386", node: "ia32", rust: "i686", windows: "x86" },
  armhf: { meson: "arm", go: "arm", node: "arm", rust: "armv7" },
  ppc64el: { meson: "ppc64", go: "ppc64le", node: "ppc64" },
  riscv64: { go: "riscv64", node: "riscv64", rust: "riscv64gc" },
  s390x: { go: "s390x", node: "s390x" },
};

const CMAKE_SYSTEMS: Record<string, string> = {
  linux: "Linux",
  windows: "Windows",
  wasi: "WASI",
  emscripten: "Emscripten",
  macos: "Darwin",
};

function rustSystem({ os, abi, triple }: Target): string {
  if (os === "linux") return `unknown-linux-${triple.split("-").at(-1)}`;
  if (os === "windows") return `pc-windows-${abi === "gnu" && triple.startsWith("aarch64") ? "gnullvm" : abi}`;
  return triple.replace(/^[^-]+-/, "");
}

/** The target in the words of each tool. */
export function namesOf(target: Target) {
  const { os, arch, abi, triple } = target;
  const cpu = triple.split("-")[0] ?? arch;
  const known = CPUS[arch] ?? {};
  return {
    cpu,
    cmakeSystem: CMAKE_SYSTEMS[os] ?? "Generic",
    cmakeCpu: (abi === "msvc" && known.windows) || cpu.replace("powerpc", "ppc"),
    mesonFamily: known.meson ?? cpu,
    endian: /^(?:s390x?|powerpc(?:64)?|ppc(?:64)?|mips(?:64)?|sparc.*|.*(?:eb|_be))$/.test(cpu) ? "big" : "little",
    // Most config.sub files are older than the name wasip1.
    autoconf: triple.replace(/wasip1$/, "wasi"),
    go: known.go && { GOOS: os, GOARCH: known.go },
    node: known.node,
    rust: `${known.rust ?? cpu}-${rustSystem(target)}`,
  };
}
