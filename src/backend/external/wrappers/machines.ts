import type { Target } from "../../../target/model.ts";

/** A processor as other tools name it, where they differ from the first word of its triple. */
const CPUS: Record<
  string,
  Partial<Record<"meson" | "go" | "node" | "rust" | "windows" | "wheel" | "multiarch", string>>
> = {
  x86_64: { go: "amd64", node: "x64", windows: "AMD64" },
  arm64: { wheel: "aarch64", multiarch: "aarch64", go: "arm64", node: "arm64", windows: "ARM64" },
  i386: { wheel: "i686", meson: "x86", go: "386", node: "ia32", rust: "i686", windows: "x86" },
  armhf: { wheel: "armv7l", multiarch: "arm", meson: "arm", go: "arm", node: "arm", rust: "armv7" },
  ppc64el: { wheel: "ppc64le", multiarch: "powerpc64le", meson: "ppc64", go: "ppc64le", node: "ppc64" },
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

/** What `sysconfig.get_platform()` must say for a wheel's tag, and how the name of an extension module ends. */
function pythonNames({ os, abi, arch }: Target): { platform: string; ending: string; pointerSize: number } {
  const { wheel = arch, multiarch = arch, windows = arch } = CPUS[arch] ?? {};
  const pointerSize = /64|s390x/.test(arch) ? 8 : 4;
  if (os === "windows") {
    const platform = arch === "i386" ? "win32" : `win-${windows.toLowerCase()}`;
    return { platform, ending: `${platform.replace("-", "_")}.pyd`, pointerSize };
  }
  if (os !== "linux") return { platform: `${os}-${arch}`, ending: `${arch}-${os}.so`, pointerSize };
  // A plain `linux` tag would let pip install a musl wheel on a glibc machine.
  const [system, library] = abi === "musl" ? ["musllinux_1_2", "musl"] : ["linux", "gnu"];
  const ending = `${multiarch}-linux-${library}${arch === "armhf" ? "eabihf" : ""}.so`;
  return { platform: `${system}-${wheel}`, ending, pointerSize };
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
    python: pythonNames(target),
    rust: `${known.rust ?? cpu}-${rustSystem(target)}`,
  };
}
