/** Splits a logical line at spaces. Backslashes escape only a space or `#`, so Windows paths pass through. */
function wordsOf(line: string): string[] {
  const words: string[] = [];
  let word = "";
  for (const [piece, slashes = "", escaped] of line.matchAll(/(\\+)([ #:])?|\$\$|[ \t]+|[^\\$ \t]+|\$/g)) {
    const endsWord = escaped === " " ? slashes.length % 2 === 0 : /^[ \t]/.test(piece);
    if (escaped === " ") word += slashes.slice(0, slashes.length >> 1) + (endsWord ? "" : " ");
    else if (escaped === "#") word += piece.slice(1);
    else if (escaped === ":") word += `${slashes.slice(1)}\0`;
    else if (!endsWord) word += piece === "$$" ? "$" : piece;
    if (endsWord && word !== "") {
      words.push(word);
      word = "";
    }
  }
  return word === "" ? words : [...words, word];
}

/** GNU ld escapes nothing. It gives each file a line and then a rule, which no compiler does for its source. */
function asGnuLdLists(text: string): string[] | undefined {
  const [rule = "", ...stubs] = text.trimEnd().split("\n\n");
  const listed = rule.split(" \\\n  ").slice(1);
  const isEchoed = listed.length === stubs.length && listed.every((path, at) => stubs[at] === `${path}:`);
  return listed.length > 0 && isEchoed && rule.split("\n", 1)[0]?.endsWith(": \\") ? listed : undefined;
}

/** The prerequisites in a Make-style dependency file, each once. Undefined if it has no rule. */
export function parseDepfile(text: string): string[] | undefined {
  const plain = text.includes("\0") ? undefined : asGnuLdLists(text);
  if (plain) return [...new Set(plain)].filter(Boolean);
  const inputs = new Set<string>();
  let hasRule = false;
  for (const line of text.replace(/\\\r?\n/g, " ").split(/\r?\n/)) {
    const words = wordsOf(line);
    // A colon within a word is a drive's or part of a name.
    const lastTarget = words.findIndex((word) => word.endsWith(":"));
    if (lastTarget < 0) continue;
    hasRule = true;
    for (const word of words.slice(lastTarget + 1)) inputs.add(word.replaceAll("\0", ":"));
  }
  return hasRule ? [...inputs] : undefined;
}
