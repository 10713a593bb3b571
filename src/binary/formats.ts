import { elf } from "./elf.ts";
import { macho } from "./macho.ts";
import type { Binary, ObjectFormat } from "./model.ts";
import { pe } from "./pe.ts";
import { wasm } from "./wasm.ts";

/** By the name that a profile gives as its `format`. A file is tried in this order, and a COFF object has no magic. */
export const OBJECT_FORMATS: Readonly<Record<string, ObjectFormat>> = { elf, wasm, macho, pe };

export const FORMAT_NAMES: readonly string[] = Object.keys(OBJECT_FORMATS);

/** The format of a target or of a binary. */
export function objectFormatOf({ format }: { format: string }): ObjectFormat {
  return OBJECT_FORMATS[format] as ObjectFormat;
}

export function describeMachine(binary: Binary): string {
  return objectFormatOf(binary).describeMachine?.(binary.machine) ?? `machine ${binary.machine}`;
}
