import { isUtf8 } from "node:buffer";

export function utf16Order(content: Buffer): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = content;
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (content.length % 2 !== 0) return undefined;
  // Without a byte-order mark, UTF-16 is recognised by the zero byte in each ASCII character.
  if (first && second === 0 && !content[3]) return "utf-16le";
  return first === 0 && second && !content[2] ? "utf-16be" : undefined;
}

/** Decodes each run of non-ASCII bytes separately, because a file that two editors saved may mix both encodings. */
function decodeUtf8OrWindows1252(content: Buffer): string {
  if (isUtf8(content)) return content.toString("utf8");
  const windows1252 = new TextDecoder("windows-1252");
  return content.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const bytes = Buffer.from(run, "latin1");
    // Streaming avoids a shortcut in Node 20 that reads Windows-1252 as Latin-1.
    return isUtf8(bytes) ? bytes.toString("utf8") : windows1252.decode(bytes, { stream: true });
  });
}

/** Decodes UTF-8, UTF-16 or Windows-1252 text, removes the byte-order mark, and converts CRLF to LF. */
export function decodeText(content: Buffer): string {
  const order = utf16Order(content);
  const text = order ? new TextDecoder(order).decode(content) : decodeUtf8OrWindows1252(content);
  return text.replace(/^\uFEFF+/, "").replaceAll("\r\n", "\n");
}

/**
 * Decodes a source file for a search in which only ASCII matters. It is read as Latin-1, which accepts any bytes,
 * unless it is UTF-16, which cl.exe accepts.
 */
export function scannableText(content: Buffer | undefined): string {
  return content && utf16Order(content) ? decodeText(content) : (content?.toString("latin1") ?? "");
}
