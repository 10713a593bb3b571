import { SourceText } from "../yaml/location.ts";

/** Literals are matched too, so that text inside one is not mistaken for a comment. */
const COMMENT_OR_LITERAL =
  /^#!.*|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|R"([^\s()\\]{0,16})\([\s\S]*?\)\1"|"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\.)'/g;
const OPENING = /^(?:\/\/+|\/\*+)(?:\s|(?<=\n[ \t]*)\*)*build:?(?=\s|\*\/|$)/;
const RUN_OF_LINES = /^.*(?:\n[ \t]*\/\/.*)*/;

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/**
 * An ordinary comment may also start with "build", so the word must be alone on its line or be followed by a known key.
 */
function opensSettings(comment: string, keys: readonly string[]): boolean {
  const opening = OPENING.exec(comment)?.[0];
  if (opening === undefined) return false;
  const rest = comment.slice(opening.length);
  const standsAlone = !opening.endsWith(":") && /^[ \t]*(?:\n|\*\/|$)/.test(rest);
  return standsAlone || keys.includes(/^[\s/*{]*(\w+):/.exec(rest)?.[1] ?? "");
}

/** A comment within a function or after code is not about the build. */
function isAtMargin(text: string, index: number): boolean {
  return text[index - 1] === "\n" || /^(?:#!.*)?\s*$/.test(text.slice(0, index));
}

/** Keys may start on the opening line, and then need not be in one column with those below. */
function aligned(yaml: string): string {
  return yaml.replace(/^ +(\w+: +\S.*\n+)(?=( *)\w+:)/, "$2$1");
}

function withoutCommentMarkers(comment: string): string {
  const body = comment.replace(OPENING, blank);
  if (comment.startsWith("//")) return body.replace(/^[ \t]*\/\/+\t*/gm, blank);
  const inner = body.replace(/\*+\/$/, "");
  const lines = inner.split("\n").filter((line, index) => index > 0 && line.trim() !== "");
  const isStarred = lines.every((line) => /^\s*\*/.test(line));
  return inner.replace(isStarred ? /^[ \t]*\*\t*/gm : /^\t+/gm, blank);
}

/** The YAML of a script's `build` comment, with each character at the line and column that it has in the script. */
export function settingsComment(name: string, text: string, keys: readonly string[]): string | undefined {
  if (!text.includes("build")) return undefined;
  const [found, second] = [...text.matchAll(COMMENT_OR_LITERAL)]
    .filter(({ 0: token }) => OPENING.test(token))
    .map(({ 0: token, index }) => {
      const comment = token.startsWith("//") ? (RUN_OF_LINES.exec(text.slice(index))?.[0] ?? "") : token;
      return { comment, index };
    })
    .filter(({ comment, index }) => isAtMargin(text, index) && opensSettings(comment, keys));
  if (!found) return undefined;
  if (second) {
    const source = new SourceText(name, text);
    const cause = `a second "build" comment, after the one on line ${source.position(found.index).line}`;
    throw source.error(second.index, cause, "Join the two.");
  }
  const before = text.slice(0, found.index);
  const margin = blank(before.slice(before.lastIndexOf("\n") + 1));
  return before.replace(/[^\n]+/g, "") + aligned(margin + withoutCommentMarkers(found.comment));
}
