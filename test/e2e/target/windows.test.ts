import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { project } from "../../support/cli.ts";

describe("Windows programs", () => {
  // Guards against https://github.com/mstorsjo/llvm-mingw/issues/287
  test("take resources, icons, a .def file, wmain, and headers and libraries in any case", async () => {
    const pixel = Buffer.concat([Buffer.from("2800000001000000020000000100200000000000", "hex"), Buffer.alloc(28)]);
    const icon = (shade) =>
      Buffer.concat([Buffer.from("00000100010001010000010020003000000016000000", "hex"), pixel.fill(shade, 40, 44)]);
    const app = project({
      "build.yaml": `products:
        math: {kind: shared, sources: [math.c, math.def]}
        app: {sources: [app.c, res/app.rc], uses: [math], libs: [Ws2_32]}
        window: {kind: gui, sources: [window.c]}`,
      "math.c": "int twice(int n) { return 2 * n; }\nint hidden(void) { return 1; }",
      "math.def": "EXPORTS\n  twice\n",
      "res/ids.h": '#define TITLE "first"\n',
      "res/app.ico": icon(1),
      "res/app.rc": '#include <Windows.h>\n#include "ids.h"\n1 ICON "app.ico"\nSTRINGTABLE { 7, TITLE }\n',
      "app.c": `#include <WinSock2.h>
        #include <Windows.h>
        #include <stdio.h>
        int twice(int);
        int wmain(int count, wchar_t **words) {
          char title[20];
          LoadStringA(0, 7, title, sizeof title);
          unsigned char *icon = LockResource(LoadResource(0, FindResourceA(0, MAKEINTRESOURCEA(1), MAKEINTRESOURCEA(3))));
          printf("%s %d %d %d %x %d\\n", title, icon[40], twice(21), ntohs(256), words[1][0], !GetProcAddress(GetModuleHandleA("math"), "hidden"));
        }`,
      "window.c": "#include <windows.h>\nint WINAPI WinMain(HINSTANCE a, HINSTANCE b, LPSTR c, int d) { return 9; }",
    });
    const run = ["run", "app", "-t", "windows-gnu-x86_64", "--", "é"];
    expect(await app.output(run)).toBe("first 1 42 1 e9 1\n");
    app.write({ "res/app.ico": icon(2) });
    expect(await app.output(run)).toBe("first 2 42 1 e9 1\n");
    app.write({ "res/ids.h": '#define TITLE "second"\n' });
    expect(await app.output(run)).toBe("second 2 42 1 e9 1\n");

    expect((await app.build("run window -t windows-gnu-x86_64")).status).toBe(9);
    const exe = readFileSync(app.path("_build/windows-gnu-x86_64/debug/bin/window.exe"));
    expect(exe.readUInt16LE(exe.readUInt32LE(0x3c) + 92), "the subsystem").toBe(2);
  });
});
