// Reads a page of the manual as steps that a test can follow. The page is the only copy of them:
//
// - In a `console` block, a line that starts with "$ " is a command, and the lines below it must be among its output.
// - Commands must succeed. `<!-- exit status: N -->` before a block gives the status of its last command.
// - Any other block is a file to write, named by the "`path`:" that ends the paragraph before it.

const BLOCK = /^```(\w*)\n(.*?)^```$/gms;

function commandsOf(block, before) {
  const [stray, ...commands] = block.split(/^\$ /m);
  if (stray !== "") throw new Error(`a console block must start with a command:\n${block}`);
  const lastStatus = Number(/<!-- exit status: (\d+) -->$/.exec(before)?.[1] ?? 0);
  return commands.map((text, index) => {
    const [command, ...shown] = text.trimEnd().split("\n");
    return { command, shown, status: index === commands.length - 1 ? lastStatus : 0 };
  });
}

/** Each step is `{file, content}` or `{command, shown, status}`. A block that is neither is an error, not skipped. */
export function stepsOf(page) {
  return [...page.matchAll(BLOCK)].flatMap(({ 1: language, 2: block, index }) => {
    const before = page.slice(0, index).trimEnd();
    if (language === "console") return commandsOf(block, before);
    const file = /`([^`\s]+)`:$/.exec(before)?.[1];
    if (!file) throw new Error(`this block is neither commands nor a named file:\n${block}`);
    return [{ file, content: block }];
  });
}

const squeezed = (line) => line.trim().replace(/\s+/g, " ");

function patternOf(shownLine) {
  const literals = squeezed(shownLine).split("...");
  return new RegExp(`^${literals.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join(".*")}$`);
}

/** The first shown line that `output` lacks. Lines match whole and in order, and "..." stands for any text. */
export function firstMissingLine(shown, output) {
  const lines = output.split("\n").map(squeezed);
  let next = 0;
  return shown.find((shownLine) => {
    const pattern = patternOf(shownLine);
    next = lines.findIndex((line, index) => index >= next && pattern.test(line)) + 1;
    return next === 0;
  });
}
