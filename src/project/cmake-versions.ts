// Which versions of CMake a project can be built with, as its files say and as earlier builds found out.

import { join, resolve } from "node:path";
import { unlessThrown } from "../system/errors.ts";
import { compareVersions } from "../system/units.ts";
import type { Witness } from "../system/witness.ts";
import type { FileTree } from "./files/file-tree.ts";
import { configFoldersIn } from "./files/own-outputs.ts";
import type { Project } from "./model.ts";

/** In the folder of one build. */
export const CMAKE_NEEDS_FILE = "cmake-needs.json";

/** The version of the package `cmake`. What asks for more gets `cmake-4`. */
const USUAL_VERSION = "3.31.6";

export interface CmakeNeeds {
  /** The highest minimum that a part of the build has asked for. */
  least: string;
  /** A part of the build was written for a version that CMake 4 no longer imitates. */
  hasOldPart?: boolean | undefined;
}

export function cmakePackageFor(least: string): string {
  return compareVersions(least, USUAL_VERSION) > 0 ? "cmake-4" : "cmake";
}

export function minimumIn(cmakeLists: string): string {
  const code = cmakeLists.replace(/#\[(=*)\[[\s\S]*?\]\1\]|#.*/g, "");
  return /^\s*cmake_minimum_required\s*\(\s*VERSION\s+"?(\d+(?:\.\d+)*)/im.exec(code)?.[1] ?? "0";
}

export function readCmakeNeeds(folder: string, witness: Witness): CmakeNeeds | undefined {
  const text = witness.read(join(folder, CMAKE_NEEDS_FILE))?.toString() ?? "null";
  const needs: (CmakeNeeds & { format: number }) | null | undefined = unlessThrown(() => JSON.parse(text));
  return needs?.format === 1 && /^[\d.]+$/.test(needs.least) ? needs : undefined;
}

function minimumOfFile(path: string, witness: Witness): string {
  const text = (): string => witness.read(path)?.toString() ?? "";
  if (path.endsWith("CMakeLists.txt")) return minimumIn(text());
  if (!path.endsWith("CMakePresets.json")) return "0";
  return /"cmakeMinimumRequired"\s*:\s*\{[^}]*"major"\s*:\s*(\d+)/.exec(text())?.[1] ?? "0";
}

/** The packages of CMake that a file in `trees`, or a build of the project on this machine, has asked for. */
export function cmakePackagesAsked(project: Project, trees: readonly FileTree[], witness: Witness): string[] {
  const outputs = resolve(project.root, project.buildDir);
  const found = configFoldersIn(outputs).flatMap((one) => readCmakeNeeds(join(outputs, one), witness)?.least ?? []);
  const written = trees.flatMap((tree) => tree.files().map((file) => minimumOfFile(join(tree.root, file), witness)));
  return [...new Set([...found, ...written].filter((least) => least !== "0").map(cmakePackageFor))];
}
