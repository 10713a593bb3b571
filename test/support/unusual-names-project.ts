import { expect } from "vitest";
import { start } from "./cli.ts";

export const ODD_SOURCE = "src/a b$c#d&e'f.c";
export const ODD_HEADER = "in c$l#u&d'e/h $#&'.h";
export const ODD_TEXT = `x y $z $HOME #w &v 'u' "t" %s`;

const generator = String.raw`#include <stdio.h>
int main(int count, char **words) {
  FILE *out = fopen(words[1], "w");
  fputs("#define MADE \"", out);
  for (const char *at = words[2]; *at; at++) fprintf(out, "\\%03o", *at);
  fputs("\"\n", out);
  return count != 3 || fclose(out);
}
`;

/** Signs that build tools read as syntax, in the names of files, folders and products, in macros and in arguments. */
export function oddProject(more = {}) {
  const description = {
    name: "odd",
    version: "1.2.0",
    configs: { Release: { defines: ['MODE="release"'] }, Small: { extends: "Release", cflags: ["-Os"] } },
    products: {
      gen: { sources: ["tools/gen.c"] },
      "co re$&'": {
        kind: "shared",
        sources: [ODD_SOURCE, "src/parts"],
        include: ["in c$l#u&d'e"],
        when: [
          { files: [ODD_SOURCE], defines: [`TEXT=${JSON.stringify(ODD_TEXT)}`] },
          { files: [ODD_SOURCE], config: "Release", cflags: ["-DONLY_HERE=1"] },
        ],
      },
      app: {
        sources: ["src/main.c"],
        uses: ["co re$&'", "table"],
        when: [
          { os: "windows", sources: ["src/app.rc"], defines: ['SYSTEM="windows"'] },
          { os: ["linux", "macos"], defines: ['SYSTEM="unix"'], libs: ["m"] },
        ],
      },
    },
    steps: { table: { run: ["gen", "{out}", ODD_TEXT], outputs: ["table.h"] } },
    ...more,
  };
  return {
    "build.yaml": JSON.stringify(description),
    "tools/gen.c": generator,
    [ODD_HEADER]: "const char *text(void);\n#define NUMBER 1\n",
    [ODD_SOURCE]: `#include "h $#&'.h"\n#ifndef ONLY_HERE\n#define ONLY_HERE 0\n#endif\nconst char *text(void) { return ONLY_HERE ? "special" : TEXT; }\n`,
    "src/parts/plain.c": "#if defined(TEXT) || defined(ONLY_HERE)\n#error another file's flags\n#endif\nint plain;\n",
    "src/app.rc": '1 RCDATA "data.txt"\n',
    "src/data.txt": "data",
    "src/main.c": String.raw`#include <stdio.h>
#include "h $#&'.h"
#include "table.h"
#ifndef MODE
#define MODE "debug"
#endif
int main(int count, char **words) {
  printf("%s|%s|%s %s %d\n", text(), MADE, MODE, SYSTEM, NUMBER);
  if (count > 1) printf("%s %c\n", words[1], getchar());
  return count > 1 ? 3 : 0;
}
`,
  };
}

/** Runs another tool, which must succeed, and gives what it printed. */
export async function tool(argv, cwd, env = {}) {
  const { status, stdout, stderr } = await start(argv, { cwd, env }).done;
  expect(status, `${argv.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}
