import { placesOf, type Scan, type ScanInput, withIncludes } from "./scan.ts";

const INCLUDE = /^[ \t]*#?[ \t]*include[ \t]*["'<]([^"'>\n]+)/gim;
const STRING_OR_COMMENT = /"[^"\n]*"|'[^'\n]*'|!.*/g;

const MODULE = /^module\s+(\w+)$/;
const SUBMODULE = /^submodule\s*\(\s*(\w+)\s*(?::\s*(\w+)\s*)?\)\s*(\w+)$/;
const USE = /^use(?:\s*(?:,\s*non_intrinsic\s*)?::\s*|\s+)(\w+)\s*(?:,|$)/;
/** A procedure that a submodule will define. */
const SEPARATE = /^(?!end\b).*\bmodule\s+(?:.*[\s)])?(?:subroutine|function)\s+\w/;

/** In lower case, without comments, and with continued lines joined. */
function statementsOf(text: string, isFixedForm: boolean): string[] {
  const lines = text.toLowerCase().replace(/\r\n?/g, "\n");
  const joined = isFixedForm
    ? lines
        .replace(/^(?:[c*d].*|(?! {5}!)[ \t]*(?:!.*)?)\n/gm, "")
        .replace(/(?<=^.{72}).+/gm, "")
        .replace(/(?<=^ {5})!/gm, "&")
        .replace(STRING_OR_COMMENT, "")
        .replace(/\n(?: {5}[^\s0]|\t[1-9])/g, "")
    : lines.replace(STRING_OR_COMMENT, "").replace(/&\s*\n\s*(&?)/g, (_all, resumes) => (resumes ? "" : " "));
  return joined.split(/[\n;]/).map((statement) => statement.trim());
}

export function scanFortran(scanned: ScanInput): Scan {
  const { texts, reads } = withIncludes(scanned, INCLUDE);
  const isFixedForm = /\.(?:f|for|ftn)$/i.test(scanned.source);
  const [provides, requires, writes] = [new Set<string>(), new Set<string>(), new Set<string>()];
  let open: string | undefined;
  for (const statement of texts.flatMap((text) => statementsOf(text, isFixedForm))) {
    const [, module] = MODULE.exec(statement) ?? [];
    const [, ancestor, parent, child] = SUBMODULE.exec(statement) ?? [];
    const [, used] = USE.exec(statement) ?? [];
    if (used !== undefined) requires.add(used);
    else if (module !== undefined) {
      provides.add(module);
      writes.add(`${module}.mod`);
      open = module;
    } else if (ancestor !== undefined) {
      provides.add(`${ancestor}:${child}`);
      requires.add(parent === undefined ? ancestor : `${ancestor}:${parent}`);
      writes.add(`${ancestor}@${child}.smod`);
      open = undefined;
    } else if (open !== undefined && SEPARATE.test(statement)) writes.add(`${open}.smod`);
  }
  // A module may also come ready-made, and one beside the source hides ours.
  const readyMade = [...requires].flatMap((name) => placesOf(`${name}.mod`, scanned.source, scanned));
  return { provides: [...provides], requires: [...requires], writes: [...writes], reads: [...reads, ...readyMade] };
}
