import { stringify } from "yaml";
import { usageError } from "../../system/errors.ts";

export const SERVICES = ["github", "gitlab"] as const;
export type Service = (typeof SERVICES)[number];

/** One job. Scripts read these fields, so they are only ever added to. */
export interface MatrixEntry {
  /** Unique, and safe in a file's, an artifact's or a cache's name. */
  id: string;
  target: string;
  config: string;
  /** As Crossway names it. */
  host: string;
  /** As the service names it. */
  machine: string;
  /** Null where the host can only build the target. */
  runner: string | null;
  /** There is a runner, and the project has tests for it. */
  test: boolean;
  /** This is the one job of its target that makes the archive. */
  release: boolean;
  cacheKey: string;
}

/** The services' own machines by host, in order of preference. GitLab's jobs run in a Linux container. */
export const MACHINES: Record<Service, Record<string, string>> = {
  github: {
    "linux-x86_64": "ubuntu-24.04",
    "linux-arm64": "ubuntu-24.04-arm",
    "macos-arm64": "macos-15",
    "macos-x86_64": "macos-15-intel",
    "windows-x86_64": "windows-2025",
    "windows-arm64": "windows-11-arm",
  },
  gitlab: { "linux-x86_64": "saas-linux-small-amd64", "linux-arm64": "saas-linux-small-arm64" },
};

const MAX_JOBS: Record<Service, number> = { github: 256, gitlab: 200 };

export function checkJobCount(count: number, service: Service): void {
  if (count <= MAX_JOBS[service]) return;
  throw usageError(`the matrix has ${count} jobs, and ${service} allows at most ${MAX_JOBS[service]}`, {
    hint: "Name fewer targets or configs, and make a second matrix of the rest.",
  });
}

/** GitLab expands variables within a variable's value. */
export function gitlabText(text: string): string {
  return text.replaceAll("$", () => "$$");
}

/** GitLab's values are text, and together they name the job. */
export function gitlabVariables(entry: MatrixEntry): Record<string, string> {
  return {
    TARGET: gitlabText(entry.target),
    CONFIG: gitlabText(entry.config),
    MACHINE: entry.machine,
    TEST: String(entry.test),
    RELEASE: String(entry.release),
    ID: entry.id,
  };
}

export function matrixData(entries: readonly MatrixEntry[], service: Service): object {
  if (service === "github") return { include: entries };
  return { parallel: { matrix: entries.map((entry) => ({ ...gitlabVariables(entry), CACHE_KEY: entry.cacheKey })) } };
}

/** GitHub's is one line, as a step's output must be. */
export function formatMatrix(entries: readonly MatrixEntry[], service: Service): string {
  const data = matrixData(entries, service);
  // GitHub's runner would interpret `##[` in a name as a workflow command.
  if (service === "github") return `${JSON.stringify(data).replaceAll("##[", "##\\u005b")}\n`;
  // GitLab reads YAML 1.1, in which an unquoted `on` or `no` is a boolean.
  return stringify(data, { defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "PLAIN", lineWidth: 0 });
}
