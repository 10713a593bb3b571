import type { Selector } from "../../settings-model.ts";

export type PlatformTest = (selector: Selector) => boolean;

/** One name in another package manager's manifest. */
export interface Requirement {
  name: string;
  /** It is for the machine that builds. */
  isTool: boolean;
  appliesTo: PlatformTest;
  version?: { text: string; allows(version: string): boolean } | undefined;
  /** The features or options that it asks for. */
  features: { name: string; appliesTo: PlatformTest }[];
}

export const EVERYWHERE: PlatformTest = () => true;

/** The numbers that a version starts with, for `compareVersions`. */
export function numbersOf(version: string): string {
  return /\d+(?:[.-]\d+)*/.exec(version)?.[0].replaceAll("-", ".") ?? "0";
}
