import { basename } from "node:path";
import { ForkServer } from "./server.ts";

/** What it takes to start a tool's server. */
export interface WarmTool {
  program: string;
  library: string;
}

interface HeadStart {
  /** Those that this command used, or the same command before it, by name and in the order of their first use. */
  tools: Map<string, WarmTool>;
  /** Those that are still to get their head start. */
  waiting: WarmTool[];
  /** The servers that no build has taken yet, by program and library. One that none takes ends by itself. */
  servers: Map<string, ForkServer>;
}

/** On the global object, since the launcher and the rest of Crossway are two bundles. */
function shared(): HeadStart {
  const holder = globalThis as { crosswayHeadStart?: HeadStart };
  holder.crosswayHeadStart ??= { tools: new Map(), waiting: [], servers: new Map() };
  return holder.crosswayHeadStart;
}

const keyOf = ({ program, library }: WarmTool): string => `${program}\0${library}`;

export function warmToolsUsed(): WarmTool[] {
  return [...shared().tools.values()];
}

/** Starts the next of the waiting servers, or all. */
export function continueHeadStart(count = Number.POSITIVE_INFINITY): void {
  const { waiting, servers } = shared();
  try {
    for (const tool of waiting.splice(0, count)) servers.set(keyOf(tool), new ForkServer(tool.program, tool.library));
  } catch {
    // The build starts what it lacks, and reports the failure if it happens again.
  }
}

/** The compiler loads its libraries while Crossway loads its own. The others wait, or they would take Crossway's core. */
export function giveHeadStart(tools: readonly WarmTool[]): void {
  for (const tool of tools) shared().tools.set(basename(tool.program), tool);
  shared().waiting.push(...tools);
  continueHeadStart(1);
}

/** For --watch: keeps a server of each tool that has been used ready for the next build. */
export function standBy(): void {
  const { tools, servers } = shared();
  try {
    for (const tool of tools.values()) {
      if (!servers.get(keyOf(tool))?.isAlive)
        servers.set(keyOf(tool), new ForkServer(tool.program, tool.library).standBy());
    }
  } catch {
    // The build starts what it lacks.
  }
}

/** The one that had a head start, or else a new one. */
export function serverFor(tool: WarmTool): ForkServer {
  const { tools, servers } = shared();
  tools.set(basename(tool.program), tool);
  const server = servers.get(keyOf(tool));
  servers.delete(keyOf(tool));
  return server?.isAlive ? server.takeUp() : new ForkServer(tool.program, tool.library);
}
