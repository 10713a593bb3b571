// The sources are laid out as clang-format's default style has them, so that a new project passes `build format --check`.

import { Document, visit } from "yaml";
import type { Files } from "../../generate/files.ts";
import { isProgram } from "../../plan/products.ts";
import { UniqueNames } from "../../project/infer/program-names.ts";
import { withoutVariables } from "../../project/variables/variables.ts";
import { spelledInAscii } from "../../system/names.ts";
import { WARNING_LEVELS } from "../../toolchain/gnu-flags.ts";

export const TEMPLATE_LANGUAGES = ["c", "c++", "cpp2"] as const;
export const TEMPLATE_KINDS = ["executable", "gui", "static", "shared", "headers"] as const;
export type Lang = (typeof TEMPLATE_LANGUAGES)[number];
export type TemplateKind = (typeof TEMPLATE_KINDS)[number];

export const SUFFIXES: Record<Lang, { source: string; header: string }> = {
  c: { source: ".c", header: ".h" },
  "c++": { source: ".cpp", header: ".hpp" },
  cpp2: { source: ".cpp2", header: ".hpp" },
};

export const YAML_STYLE = { lineWidth: 0, flowCollectionPadding: false };

function identifier(name: string): string {
  const words = name.replace(/[^A-Za-z0-9]+/g, "_").replace(/^_|_$/g, "");
  return /^[A-Za-z]/.test(words) ? words : `lib${words}`;
}

/** `spelling` is what an #include calls it. */
export function header(spelling: string, body = ""): string {
  const guard = identifier(spelledInAscii(spelling)).toUpperCase();
  return `#ifndef ${guard}\n#define ${guard}\n\n${body && `${body}\n\n`}#endif\n`;
}

/** Short lists stay on one line, as people write them. */
export function asYaml(data: object): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(key, scalar) {
      if (key !== "key" && typeof scalar.value === "string") scalar.value = withoutVariables(scalar.value);
    },
    Seq(_key, list) {
      list.flow = list.items.join(", ").length < 60;
    },
  });
  return document.toString(YAML_STYLE);
}

interface Sample {
  includes: string;
  signature: string;
  body: string;
  /** The definition, where it is not the signature and the body. */
  definition?: string;
  main: string;
  test: string;
  emptyTest: string;
}

export const SAMPLES: Record<Lang, Sample> = {
  c: {
    includes: "#include <stdio.h>",
    signature: "void greeting(char *text, size_t size, const char *name)",
    body: '  snprintf(text, size, "Hello, %s!", name);',
    main: `int main(int argc, char **argv) {
  char text[80];
  greeting(text, sizeof text, argc > 1 ? argv[1] : "world");
  puts(text);
  return 0;
}`,
    test: `#include <string.h>

int main(void) {
  char text[80];
  greeting(text, sizeof text, "tests");
  if (strcmp(text, "Hello, tests!") == 0)
    return 0;
  printf("the greeting was: %s\\n", text);
  return 1;
}`,
    emptyTest: "int main(void) {\n  // Any status but 0 fails the test.\n  return 0;\n}\n",
  },
  "c++": {
    includes: "#include <string>",
    signature: "std::string greeting(const std::string &person)",
    body: '  return "Hello, " + person + "!";',
    main: `#include <iostream>

int main(int argc, char **argv) {
  std::cout << greeting(argc > 1 ? argv[1] : "world") << '\\n';
}`,
    test: `#include <iostream>

int main() {
  const std::string text = greeting("tests");
  if (text == "Hello, tests!")
    return 0;
  std::cout << "the greeting was: " << text << '\\n';
  return 1;
}`,
    emptyTest: "int main() {\n  // Any status but 0 fails the test.\n  return 0;\n}\n",
  },
  cpp2: {
    includes: "#include <string>",
    signature: "std::string greeting()",
    body: '  return "Hello, world!";',
    definition: 'greeting: () -> std::string = {\n  return "Hello, world!";\n}',
    main: 'main: () -> int = {\n  std::cout << greeting() << "\\n";\n  return 0;\n}',
    test: `main: () -> int = {
  if (greeting() == "Hello, world!") {
    return 0;
  }
  std::cout << "the greeting was: " << greeting() << "\\n";
  return 1;
}`,
    emptyTest: "main: () -> int = {\n  // Any status but 0 fails the test.\n  return 0;\n}\n",
  },
};

const SCRIPTS = {
  c: `#include <stdio.h>

int main(int argc, char **argv) {
  printf("Hello, %s!\\n", argc > 1 ? argv[1] : "world");
  return 0;
}`,
  "c++": `#include <iostream>

int main(int argc, char **argv) {
  std::cout << "Hello, " << (argc > 1 ? argv[1] : "world") << "!\\n";
}`,
};

export function scriptTemplate(lang: keyof typeof SCRIPTS): string {
  return `#!/usr/bin/env crossway\n/* build\ncflags: [${WARNING_LEVELS.extra.join(", ")}]\n*/\n${SCRIPTS[lang]}\n`;
}

/** A plain program leaves its products to be inferred, so that a new file needs no entry. */
function projectFile(name: string, lang: Lang, kind: TemplateKind): string {
  const standard = lang === "c" ? { cStandard: "c17" } : { cxxStandard: "c++20" };
  const head = { name, version: "0.1.0", settings: { ...standard, cflags: WARNING_LEVELS.extra } };
  if (kind === "executable") {
    return `${asYaml(head)}
# With no "products", each source that defines main is a program, those in
# tests/ are tests, and the other sources are a library that all of them use.
`;
  }
  const { source } = SUFFIXES[lang];
  const book = new UniqueNames();
  const program = kind === "gui" ? book.claim(name) : undefined;
  const [library, test] = [book.claim(name, `${name}-lib`), book.claim("greets", "test-greets")];
  const main = `src/main${source}`;
  const products = {
    [library]: {
      kind: program ? "static" : kind,
      ...(kind !== "headers" && { sources: ["src"] }),
      ...(program && { exclude: [main] }),
      include: ["include"],
    },
    ...(program && { [program]: { kind, sources: [main], uses: [library] } }),
    [test]: { sources: [`tests/greets${source}`], uses: [library] },
  };
  return asYaml({ ...head, products, tests: { greets: { run: test } } });
}

export function newProject(name: string, lang: Lang, kind: TemplateKind): Files {
  const { includes, signature, body, definition = `${signature} {\n${body}\n}`, main, test } = SAMPLES[lang];
  const { source, header: headerSuffix } = SUFFIXES[lang];
  // In a folder of its own, so that a project called "time" hides no system header.
  const spelling = `${identifier(name).toLowerCase()}/greeting${headerSuffix}`;
  const using = (text: string): string => `#include "${spelling}"\n\n${text}\n`;
  const inline = `${lang === "c" ? "static inline" : "inline"} ${signature} {\n${body}\n}`;
  return {
    "build.yaml": projectFile(name, lang, kind),
    [`include/${spelling}`]: header(spelling, `${includes}\n\n${kind === "headers" ? inline : `${signature};`}`),
    ...(kind !== "headers" && { [`src/greeting${source}`]: using(definition) }),
    ...(isProgram(kind) && { [`src/main${source}`]: using(main) }),
    [`tests/greets${source}`]: using(test),
  };
}
