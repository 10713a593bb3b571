import { existsSync } from "node:fs";
import { join } from "node:path";
import { assetPath } from "./assets.ts";
import { unlessThrown } from "./errors.ts";
import { readTextIfPresent } from "./files.ts";
import { queryGit } from "./spawn.ts";

/** Where this copy of Crossway can be installed from. Its name is not enough: on npm that is an unrelated package. */
export interface Origin {
  version: 1;
  /** As npm takes it, and without credentials. */
  address?: string;
  commit?: string;
  /** Why another machine cannot get this very copy from git. */
  obstacle?: string;
  /** npm named it while installing from git. */
  isFromNpm?: boolean;
}

/** Written when the command is bundled, since an installed copy has no `.git`. */
const RECORD = join("dist", "origin.json");
/** These serve each repository over HTTPS too, under the same path. */
const PUBLIC_HOSTS = ["github.com", "gitlab.com", "bitbucket.org", "codeberg.org"];

/** The address for a machine that has neither this one's files nor its SSH keys. */
function sharedAddress(remote: string): string | undefined {
  const written = remote.replace(/^git\+/, "").replace(/^([^/:]{2,}):(?!\/\/)\/?/, "ssh://$1/");
  if (!URL.canParse(written)) return undefined;
  // The user, the password and the query may each hold a token.
  const { protocol, host, hostname, pathname } = new URL(written);
  if (protocol === "https:" || protocol === "http:") return `git+${protocol}//${host}${pathname}`;
  if (protocol === "git:") return `git://${host}${pathname}`;
  return protocol === "ssh:" && PUBLIC_HOSTS.includes(hostname) ? `git+https://${hostname}${pathname}` : undefined;
}

function originAt(remote: string, commit: string | undefined): Origin {
  const address = sharedAddress(remote);
  if (address) return { version: 1, address, commit };
  return { version: 1, obstacle: "its git address is a local folder or needs an SSH key" };
}

function ofCheckout(root: string): Origin {
  const git = (...args: string[]): string | undefined => queryGit(["--no-optional-locks", ...args], root)?.trim();
  const remotes = (git("remote") ?? "").split("\n").filter(Boolean);
  const commit = git("rev-parse", "HEAD");
  const found = remotes
    .toSorted((a, b) => Number(b === "origin") - Number(a === "origin"))
    .map((name): Origin => {
      const origin = originAt(git("config", "--get", `remote.${name}.url`) ?? "", commit);
      if (origin.obstacle || git("for-each-ref", "--count=1", "--contains=HEAD", `refs/remotes/${name}`)) return origin;
      return { ...origin, obstacle: "its commit is not pushed" };
    });
  const origin = found.find(({ obstacle }) => !obstacle) ?? found[0];
  if (!origin) return { version: 1, obstacle: "its checkout has no git remote" };
  if (origin.obstacle || git("status", "--porcelain", "--untracked-files=no") === "") return origin;
  return { ...origin, obstacle: "its checkout has uncommitted changes" };
}

function recorded(root: string): Origin | undefined {
  const origin = unlessThrown((): Origin | null => JSON.parse(readTextIfPresent(join(root, RECORD)) ?? "null"));
  return origin?.version === 1 ? origin : undefined;
}

export function ownOrigin(root: string = assetPath()): Origin {
  if (existsSync(join(root, ".git"))) return ofCheckout(root);
  return recorded(root) ?? { version: 1, obstacle: "it does not come from a git repository" };
}

/** For the bundler. npm prepares a package from git twice, and names the address only the first time. */
export function originToRecord(root: string, env: NodeJS.ProcessEnv): Origin {
  const [remote, commit] = env._PACOTE_NO_PREPARE_?.split("\n").at(-1)?.split("#") ?? [];
  if (remote && commit) return { ...originAt(remote, commit), isFromNpm: true };
  const earlier = recorded(root);
  return earlier?.isFromNpm ? earlier : ownOrigin(root);
}
