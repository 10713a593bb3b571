import { expect, test } from "vitest";
import { databaseReader, type PrintedDatabase } from "../../../../src/backend/make/database.ts";

const PRINTED = `cc -c a.c
# Make data base, printed on Thu Jan  1 00:00:00 1970
CURDIR := /work
define TEMPLATE
fake: rule
endef

# Implicit Rules

%.h: %.def
#  recipe to execute (from 'Makefile', line 2):
\t./gen $<

# Files

app: CFLAGS += -g
app: a.o | out
#  Successfully updated.
#  recipe to execute (from 'Makefile', line 5):
\t$(CC) a.o \\
\t-o $@

.RECIPEPREFIX = >
check: app
#  Phony target (prerequisite of .PHONY).
#  recipe to execute (from 'Makefile', line 9):
>echo result: ok

# Finished Make data base on Thu Jan  1 00:00:00 1970`;

test("make's database gives its rules and variables, apart from the commands before it", () => {
  const databases: PrintedDatabase[] = [];
  const commands: string[] = [];
  const onLine = databaseReader(
    (database) => databases.push(database),
    (line) => commands.push(line),
  );
  for (const line of PRINTED.split("\n")) onLine(line, "stdout");
  expect(commands).toEqual(["cc -c a.c"]);
  expect(databases).toMatchObject([
    {
      variables: new Map([["CURDIR", "/work"]]),
      rules: [
        { target: "%.h", recipe: ["./gen $<"], isNeeded: false },
        { target: "app", prerequisites: ["a.o"], orderOnly: ["out"], recipe: ["$(CC) a.o  \t-o $@"], isNeeded: true },
        { target: "check", prerequisites: ["app"], isPhony: true, hasRecipe: true },
      ],
    },
  ]);
});
