import { expect, test } from "vitest";
import { rootedIn } from "../../../../src/backend/external/pkg-config.ts";

test("a sysroot's .pc file points into the sysroot", () => {
  const text =
    "prefix=/usr\nlibdir=${prefix}/lib\nURL: a /b\nCflags: -I/usr/include/x -DA=1\nLibs: -L${libdir} /usr/a.a\n";
  expect(rootedIn("/s r", text)).toBe(
    "prefix=/s\\ r/usr\nlibdir=${prefix}/lib\nURL: a /b\nCflags: -I/s\\ r/usr/include/x -DA=1\nLibs: -L${libdir} /s\\ r/usr/a.a\n",
  );
});
