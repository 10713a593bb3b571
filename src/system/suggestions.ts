import { distance } from "fastest-levenshtein";

/** Below this length, most words are one or two edits away from some unrelated word. */
const SHORT_WORD = 5;

/** People rarely mistype the first letter, so a short word must keep it, or have only swapped or dropped it. */
function isTypoOfShortWord(typed: string, known: string): boolean {
  const swaps = [...typed].map(
    (letter, at) => typed.slice(0, at) + (typed[at + 1] ?? "") + letter + typed.slice(at + 2),
  );
  return swaps.includes(known) || known.slice(1) === typed || (typed[0] === known[0] && distance(typed, known) <= 1);
}

/** The candidate that `word` is most likely a misspelling of. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestScore = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const isPrefix = typed.length >= 3 && (known.startsWith(typed) || (known.length >= 3 && typed.startsWith(known)));
    const score = Math.min(distance(typed, known), isPrefix ? 2.5 : Number.POSITIVE_INFINITY);
    if (score >= bestScore) continue;
    if (typed.length >= SHORT_WORD || isPrefix || isTypoOfShortWord(typed, known))
      [best, bestScore] = [candidate, score];
  }
  return best;
}

/** A hint for an unknown name: the nearest known one, else all of them. */
export function choicesHint(word: string, candidates: Iterable<string>): string {
  const known = [...candidates];
  const guess = nearest(word, known);
  if (guess !== undefined) return `Did you mean "${guess}"?`;
  return known.length > 0 ? `Choose from: ${known.join(", ")}.` : "There is none to choose from.";
}
