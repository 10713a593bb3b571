import { test } from "vitest";
import { expectPassing, portablePrograms, withGlibc } from "../../support/portable-programs.ts";

test.each(["x86_64", "arm64", "armhf", "i386", "riscv64", "ppc64el", "s390x"])(
  "C and C++ threads run on %s with each glibc",
  async (arch) => {
    const profiles = Object.fromEntries(
      ["2.31", "2.36", "2.41"].map((glibc) => [`glibc-${glibc.slice(2)}`, withGlibc(arch, glibc)]),
    );
    await expectPassing(portablePrograms(profiles), Object.keys(profiles));
  },
);
