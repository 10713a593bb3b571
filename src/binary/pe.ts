import { type Bytes, damaged, stringAt } from "./bytes.ts";
import type { Binary } from "./model.ts";

const PE32_PLUS = 0x20b;
const SECTION_SIZE = 40;
const IMPORT_SIZE = 20;
const MAX_IMPORTS = 4096;

export function readPe(bytes: Bytes): Binary {
  const start = bytes.read(0x3c, 4).readUInt32LE(0);
  const header = bytes.read(start, 24);
  if (header.toString("latin1", 0, 4) !== "PE\0\0") throw damaged(bytes.path);
  const optional = bytes.read(start + 24, header.readUInt16LE(20));
  const sections = bytes.read(start + 24 + optional.length, header.readUInt16LE(6) * SECTION_SIZE);

  const fileOffset = (address: number): number => {
    for (let row = 0; row < sections.length; row += SECTION_SIZE) {
      const inside = address - sections.readUInt32LE(row + 12);
      if (inside >= 0 && inside < sections.readUInt32LE(row + 16)) return sections.readUInt32LE(row + 20) + inside;
    }
    throw damaged(bytes.path);
  };

  const needed: string[] = [];
  const importTable = optional.readUInt32LE(optional.readUInt16LE(0) === PE32_PLUS ? 120 : 104);
  while (importTable !== 0 && needed.length < MAX_IMPORTS) {
    const name = bytes.read(fileOffset(importTable) + needed.length * IMPORT_SIZE, IMPORT_SIZE).readUInt32LE(12);
    if (name === 0) break;
    needed.push(stringAt(bytes.readUpTo(fileOffset(name), 260), 0));
  }
  return { format: "pe", machine: header.readUInt16LE(4), needed, searchPath: [], versionedImports: [] };
}
