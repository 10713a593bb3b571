import type { PreparedBuild } from "../../backend/backend.ts";
import type { InstallTree } from "../../outputs/install-tree.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { ShippedProducts } from "./exports.ts";

/** What the rest of an install needs to know of the build. */
export interface InstalledContents {
  toolchain: Toolchain;
  /** The toolchain features that the products use. */
  features: string[];
  /** Absolute. Where shared libraries are looked for. */
  libraryFolders: readonly string[];
  /** Absent for a project with its own build system. */
  shipment?: ShippedProducts;
}

/** The build of one target, checked, and how its programs, libraries and headers get into a tree. */
export interface Contents {
  build: PreparedBuild;
  /** Once the build has succeeded. */
  fill(tree: InstallTree): Promise<InstalledContents>;
}
