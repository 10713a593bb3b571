import { Composer, type CST, Lexer, type ParsedNode, Parser, type YAMLError } from "yaml";
import type { BuildError } from "../../system/errors.ts";
import type { SourceText } from "./location.ts";

export const MAX_NESTING = 64;

export const QUOTE_HINT =
  "Put the value in single quotes if it starts with * & ! % @ or contains : # { } [ ] or a comma.";

export function tooDeep(source: SourceText, offset: number): BuildError {
  return source.error(offset, `nested more than ${MAX_NESTING} levels deep`, "Check for brackets that never close.");
}

/** Feeds the parser one token at a time, to stop excessive nesting before it wastes time or overflows the stack. */
function* tokensOf(source: SourceText): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source.text)) {
    yield* parser.next(lexeme);
    // Besides the open collections, the stack holds the document and the current scalar.
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(source, parser.offset);
  }
  yield* parser.end();
}

function syntaxError(source: SourceText, error: YAMLError): BuildError {
  const [offset] = error.pos;
  if (error.code === "TAB_AS_INDENT" || /^ *\t/.test(source.lineAt(offset))) {
    return source.error(offset, "a tab is used for indentation", "YAML allows only spaces there. Replace the tab.");
  }
  // Text pasted from a web page can contain these characters, which look like spaces but are not YAML separators.
  const unicodeSpace = source.lineAt(offset).search(/[\u00A0\u2007\u202F\u3000]/);
  if (unicodeSpace >= 0) {
    const at = offset - source.position(offset).column + 1 + unicodeSpace;
    return source.error(at, "this is a no-break or wide space, but YAML needs a plain space", "Type the space again.");
  }
  if (source.text.trimStart().startsWith("```")) {
    return source.error(source.text.indexOf("```"), "a Markdown fence is not YAML", "Remove the lines with ```.");
  }
  const cause = error.message.charAt(0).toLowerCase() + error.message.slice(1);
  switch (error.code) {
    case "BAD_DQ_ESCAPE":
      return source.error(offset, cause, "A backslash is special in double quotes. Use single quotes or a slash.");
    case "BAD_INDENT":
    case "MISSING_CHAR":
    case "MULTILINE_IMPLICIT_KEY":
      return source.error(
        offset,
        cause,
        "Check the indentation, quotes and brackets, and that a space follows each colon.",
      );
    case "BLOCK_AS_IMPLICIT_KEY":
      return source.error(offset, cause, 'Line up the keys of one block, and quote a value that contains ": ".');
    default:
      return source.error(offset, cause, QUOTE_HINT);
  }
}

/** Parses the file's single document, leaving every scalar as text. Returns null for an empty file. */
export function parseSyntax(source: SourceText): ParsedNode | null {
  const control = source.text.search(/[^\P{Cc}\t\n\x7f-\x9f]/u);
  if (control >= 0)
    throw source.error(control, "a control character is not allowed here", "Save the file as UTF-8 text.");

  // The library's own check for duplicate keys takes quadratic time, and does not name the first of the two.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
  let contents: ParsedNode | null = null;
  for (const document of composer.compose(tokensOf(source))) {
    // YAML reads an unquoted `!name` as a tag, which would silently drop it from the value.
    const accidentalTag = document.warnings.find(
      ({ code, pos }) => code === "TAG_RESOLVE_FAILED" && source.text[pos[0] + 1] !== "!",
    );
    const error = document.errors[0] ?? accidentalTag;
    if (error) throw syntaxError(source, error);
    const node = document.contents;
    if (!node || node.range[0] === node.range[1]) continue;
    if (contents) throw source.error(document.range[0], "a second YAML document starts here", 'Remove the "---" line.');
    contents = node;
  }
  return contents;
}
