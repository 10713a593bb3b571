import { type FilePart, readAt } from "./file-part.ts";
import { damaged } from "./member.ts";

export const AR_MAGIC = "!<arch>\n";
const HEADER_SIZE = 60;
/** A package has three, and perhaps a signature. */
const MAX_AR_MEMBERS = 64;

/** Finds the tar archive of a Debian package's files among its `ar` members. */
export function dataOfDeb(deb: FilePart): FilePart {
  let offset = AR_MAGIC.length;
  for (let count = 0; count < MAX_AR_MEMBERS && offset < deb.size; count++) {
    const header = readAt(deb, offset, HEADER_SIZE).toString("latin1");
    const sizeField = header.slice(48, 58).trim();
    if (header.slice(58) !== "`\n" || !/^\d+$/.test(sizeField)) throw damaged(`a bad ar header at byte ${offset}`);
    const [start, size] = [offset + HEADER_SIZE, Number(sizeField)];
    if (start + size > deb.size) throw damaged("an ar member runs past the end of the file");
    if (header.startsWith("data.tar")) return { path: deb.path, start: deb.start + start, size };
    offset = start + size + (size % 2);
  }
  throw damaged("a Debian package needs a data.tar member");
}
