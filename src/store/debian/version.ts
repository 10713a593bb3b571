function partsOf(version: string): [epoch: string, upstream: string, revision: string] {
  const colon = version.indexOf(":");
  const rest = version.slice(colon + 1);
  const dash = rest.includes("-") ? rest.lastIndexOf("-") : rest.length;
  return [version.slice(0, Math.max(colon, 0)), rest.slice(0, dash), rest.slice(dash + 1)];
}

/** A tilde sorts before the end of the text, and letters before other signs. */
function weight(character: string | undefined): number {
  if (character === undefined) return 0;
  if (character === "~") return -1;
  return character.charCodeAt(0) + (/[a-z]/i.test(character) ? 0 : 256);
}

function compareText(left: string, right: string): number {
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const order = weight(left[at]) - weight(right[at]);
    if (order !== 0) return order;
  }
  return 0;
}

function comparePart(left: string, right: string): number {
  // Text and numbers alternate, starting with text.
  const [lefts, rights] = [left.split(/(\d+)/), right.split(/(\d+)/)];
  for (let at = 0; at < Math.max(lefts.length, rights.length); at++) {
    const [one, other] = [lefts[at] ?? "", rights[at] ?? ""];
    const order = at % 2 === 0 ? compareText(one, other) : Number(BigInt(one) - BigInt(other));
    if (order !== 0) return order;
  }
  return 0;
}

/** Debian's order of versions: negative where `left` is older. */
export function compareDebianVersions(left: string, right: string): number {
  const [one, other] = [partsOf(left), partsOf(right)];
  return comparePart(one[0], other[0]) || comparePart(one[1], other[1]) || comparePart(one[2], other[2]);
}
