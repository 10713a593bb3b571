import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";

const FILES = {
  "good.c": "int main(void) { return 0; }",
  "bad.c": "int main(void) { return 1; }",
  "run.sh": "#!/bin/sh\n./good",
  "sub/Makefile": "builds: ; @echo built\nruns: ; @../good\nfails: ; @../bad\n",
};
const NO_TEST = /runs no test/;
const IGNORED = /ignored a failure: ".*bad" exited with status 1/;

/** The message of each of two runs in a row. */
async function messagesOf(rules, env = {}) {
  const demo = project({ ...FILES, Makefile: `all: ;\n.PHONY: check\n${rules}\n` }, { name: "my dir", env });
  const run = async () => (await demo.json("test")).targets[0].tests[0].message ?? "passed";
  return [await run(), await run()];
}

test.each([
  ["check: good\n\t@echo All tests passed $(shell ./good)\n\t$(MAKE) -C sub builds && make -C sub builds", NO_TEST],
  ["check: made setup\n\t@echo done\nsetup: good\n\t./run.sh\nmade.c: good\n\t./good && cp bad.c $@", NO_TEST],
  ["check: good\ngood: good.c\n\t$(CC) -o $@ $<\n\tcksum $@", /runs no test|ran nothing/],
  ["check: good bad\n\t-./bad\n\t./good", IGNORED],
  ["check: good\n\t-$(CC) -o good absent.c\n\t./good", /ignored a failure: .* exited with status 1/],
  ["MAKEFLAGS += -is\ncheck: bad\n\t./bad", IGNORED],
  ["check: good bad\n\tfor goal in fails runs; do $(MAKE) -C sub $$goal; done", IGNORED],
  ["check: good\n\t./good\n\t! ./bad", /^could not start: .*\.\/bad/],
  ["SHELL = bash\n.SHELLFLAGS = -o pipefail -c\ncheck: bad\n\t./bad | cat", /^make check failed/],
])("%j fails, on the first run and the next", async (rules, message) => {
  expect(await messagesOf(rules)).toEqual([expect.stringMatching(message), expect.stringMatching(message)]);
});

test.each([
  "check: good\n\t-rm missing\n\t@$(SHELL) run.sh",
  "check: good\n\t$(MAKE) -C sub runs",
  ".PHONY: run.sh\ncheck: run.sh\nrun.sh: good\n\tsh run.sh",
  "check: good\ngood: good.c\n\t$(CC) -o $@ $<\n\t./$@",
  "check: good.ok\ngood.ok: good\n\t./$< && touch $@",
  ".ONESHELL:\ncheck: good\n\t@cd sub\n\t../good",
  "check: bad\n\t-./bad >said\n\tcmp said /dev/null",
])("%j passes, on the first run and the next", async (rules) => {
  expect(await messagesOf(rules)).toEqual(["passed", "passed"]);
});

test("the store's make is followed as the host's is", async () => {
  const env = { CROSSWAY_BUILD_TOOLS: "store" };
  expect((await messagesOf("check: good\n\t@echo $(shell ./good)", env))[0]).toMatch(NO_TEST);
  expect(await messagesOf("check: good\n\t$(MAKE) -C sub runs | cat", env)).toEqual(["passed", "passed"]);
});

// One project and one run for each, as these keep no state.
test("a rule is judged by what it starts and what it checks", async () => {
  const demo = project({ ...FILES, "hooks.sh": "./good\n./site.sh || :\n" });
  const PASSED = /^passed$/;
  for (const [rules, message] of [
    ["check: good\n\tsh hooks.sh\n\t-absent-tool good.c", PASSED],
    ["check: good\n\t-absent-tool ./good", NO_TEST],
    ["check: good\n\t./good\n\t$(MAKE) other; :\nother: ; absent-tool ./good", /ignored a failure/],
    ["check: bad\n\t-./bad\n\t[ ! -e core ]", PASSED],
    ["check: bad\n\t-./bad >said\n\tgrep ok said || echo none", /ignored a failure/],
    ["check: good\n\t./good >made.c\n\t$(CC) -c made.c", PASSED],
    ["check: good\n\t./good >made.c\n\t$(CC) -o made made.c bad.c", NO_TEST],
    ['check: good\n\t[ -z "$(shell ./good)" ]', PASSED],
    ["check: bad.o\nbad.o: | tables\ntables: good\n\tsh run.sh", NO_TEST],
    ["check:\n\tgrep main bad.c\ntest: bad\n\t./bad", /^make test failed/],
    ["check:\n\t$(CC) -fsyntax-only bad.c\ntests: bad", PASSED],
    ["check:\n\techo 'echo No tests were found!!!' | sh", /found no tests/],
  ]) {
    demo.write({ Makefile: `all: ;\n${rules}\n` });
    const [{ name, message: actual = "passed" }] = (await demo.json("test")).targets[0].tests;
    expect([name, actual], rules).toEqual(["check", expect.stringMatching(message)]);
  }
});
