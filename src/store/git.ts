import { mkdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cachePath } from "../system/cache-folders.ts";
import { BuildError } from "../system/errors.ts";
import { removeTree, temporaryName, walk, writeAtomically } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import { findProgram } from "../system/host.ts";
import { lastLines, type ToolResult, tryTool } from "../system/tool.ts";
import { authorityFile } from "./net/authorities.ts";
import { MAX_IDLE_ROUNDS, retryWaitMs, stallLimitMs } from "./net/patience.ts";
import { redact, withoutSecrets } from "./net/url.ts";
import type { Store } from "./store.ts";
import { offlineError } from "./transfer.ts";

export interface Repository {
  git: string;
  /** Where a relative address starts. */
  base: string;
}

/** Without a lock file, a branch is looked up again after this long. */
const FRESH_FOR_MS = 86_400_000;
/** Set when the command is started from a git hook. They would point every git call at the user's repository. */
const OF_ANOTHER_REPOSITORY =
  /^GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|NAMESPACE|OBJECT_DIRECTORY|ALTERNATE_\w+|TRACE\w*|CURL_VERBOSE)$/;
/** The same commit must give the same files, whatever the user's settings. */
const SETTINGS = [
  "core.autocrlf=false",
  "core.eol=lf",
  "core.hooksPath=/dev/null",
  "gc.auto=0",
  "maintenance.auto=false",
];

/** curl's words, which git does not translate, for a server that is busy and for a transfer that was cut. */
const TRANSIENT =
  /(?:returned error:|HTTP|http_code =) (?:408|429|5\d\d)\b|RPC failed; curl (?:18|5[256]|92)\b|transfer closed with|bytes missing|Connection reset by peer|Empty reply from server/;

function isCommit(ref: string): boolean {
  return /^[0-9a-f]{40}$/.test(ref);
}

function isFolder(address: string): boolean {
  return !/^[^/\\]{2,}:/.test(address);
}

function isLocal(address: string): boolean {
  return isFolder(address) || address.startsWith("file://");
}

function addressOf({ git, base }: Repository): string {
  return isFolder(git) ? resolve(base, git) : git;
}

/** An address fit for a message or a lock file. The user of `git@host:path` is no secret. */
export function publicAddress(address: string): string {
  return /:\/\/|^[^/@]+:[^/]*@/.test(address) ? redact(address) : address;
}

async function runGit(args: readonly string[], cwd: string, store: Store, protocols = ""): Promise<ToolResult> {
  const { env: given, witness, signal } = store.context;
  // Git needs the user's whole environment, whose credentials must not be recorded.
  witness.markIncomplete();
  const own = given.CROSSWAY_BUILD_TOOLS === "store" ? undefined : findProgram("git", given);
  const program = own ?? join((await store.ensure("git")).root, "bin", "git");
  const env = {
    // Git would wait for a silent server for ever.
    GIT_HTTP_LOW_SPEED_LIMIT: "1",
    GIT_HTTP_LOW_SPEED_TIME: String(Math.ceil(stallLimitMs(given) / 1000)),
    ...Object.fromEntries(Object.entries(given).filter(([name]) => !OF_ANOTHER_REPOSITORY.test(name))),
    GIT_TERMINAL_PROMPT: "0",
    GIT_ALLOW_PROTOCOL: protocols,
    GIT_CEILING_DIRECTORIES: dirname(cwd),
  };
  mkdirSync(cwd, { recursive: true });
  const options = { cwd, env, signal };
  const authorities = given.GIT_SSL_CAINFO ? undefined : authorityFile(store.context, own === undefined);
  // Such a setting would override the user's own, though not one for a single address.
  const isWanted = authorities && !(await tryTool([program, "config", "http.sslCAInfo"], options)).ok;
  const settings = isWanted ? [...SETTINGS, `http.sslCAInfo=${authorities}`] : SETTINGS;
  const result = await tryTool([program, ...settings.flatMap((one) => ["-c", one]), ...args], options);
  return { ...result, output: lastLines(withoutSecrets(result.output)) };
}

/** Runs git in one folder, on behalf of one repository. */
class Checkout {
  readonly address: string;
  readonly shown: string;
  readonly #folder: string;
  readonly #store: Store;

  constructor(repository: Repository, wanted: string, folder: string, store: Store) {
    this.address = addressOf(repository);
    this.shown = publicAddress(repository.git);
    this.#folder = folder;
    this.#store = store;
    if (store.context.offline && !isLocal(this.address)) {
      throw offlineError(`${wanted} of ${this.shown} is not in the cache`);
    }
  }

  async try(...args: string[]): Promise<ToolResult> {
    const { env, signal } = this.#store.context;
    // A repository from the network may not name this machine's folders as its submodules.
    const local = isLocal(this.address) ? ["file"] : [];
    const remote = this.#store.context.offline ? [] : ["https", "http", "ssh", "git"];
    for (let round = 1; ; round++) {
      const result = await runGit(args, this.#folder, this.#store, [...local, ...remote].join(":"));
      if (result.ok || round === MAX_IDLE_ROUNDS || !TRANSIENT.test(result.output)) return result;
      await sleep(retryWaitMs(env, round), undefined, { signal });
    }
  }

  async run(...args: string[]): Promise<string> {
    const { ok, stdout, output } = await this.try(...args);
    if (ok) return stdout;
    throw new BuildError(`git could not fetch ${this.shown}`, {
      output,
      hint: TRANSIENT.test(output)
        ? `The server was busy or cut the transfer in each of ${MAX_IDLE_ROUNDS} tries. Try again later.`
        : "Check the address, and that `git clone` can reach it without asking for a password.",
    });
  }

  fetchAll(): Promise<string> {
    return this.run("fetch", "-q", "--", this.address, "+refs/heads/*:refs/remotes/all/*", "+refs/tags/*:refs/tags/*");
  }

  async commitOf(hash: string): Promise<string | undefined> {
    const { ok, stdout } = await this.try("rev-parse", "--verify", "-q", `${hash}^{commit}`);
    return ok ? stdout.trim() : undefined;
  }
}

async function askForCommit(repository: Repository, ref: string, folder: string, store: Store): Promise<string> {
  const git = new Checkout(repository, ref, folder, store);
  const lines = (await git.run("ls-remote", "--", git.address, ref, `${ref}^{}`)).split("\n");
  const listed = new Map(lines.map((line) => line.split("\t").reverse() as [string, string]));
  const names = [ref, `refs/tags/${ref}`, `refs/heads/${ref}`].flatMap((name) => [`${name}^{}`, name]);
  let commit = names.map((name) => listed.get(name)).find(Boolean);
  if (commit === undefined && /^[0-9a-f]{7,40}$/i.test(ref)) {
    await git.run("init", "-q", "--template=");
    await git.fetchAll();
    commit = await git.commitOf(ref);
  }
  if (commit !== undefined && isCommit(commit)) return commit;
  throw new BuildError(`${git.shown} has no tag, branch or commit "${ref}"`, {
    hint: "`git ls-remote` lists the tags and branches.",
  });
}

/** The commit that a ref means. An answer is reused for a day, and at any age offline, unless `isUpdate`. */
export async function resolveRef(
  repository: Repository,
  ref: string,
  store: Store,
  isUpdate: boolean,
): Promise<string> {
  if (isCommit(ref)) return ref;
  const { cache, witness, offline, emit, signal } = store.context;
  const file = cachePath(cache, "gitRefs", sha256(`${publicAddress(addressOf(repository))} ${ref}`));
  const known = witness.read(file)?.toString() ?? "";
  const age = Date.now() - (witness.stat(file)?.mtimeMs ?? 0);
  const mayReuse = isCommit(known) && (offline || !isUpdate);
  if (mayReuse && (offline || age < FRESH_FOR_MS)) return known;
  await store.holdCache();
  const folder = temporaryName(file);
  try {
    const commit = await askForCommit(repository, ref, folder, store);
    writeAtomically(file, commit);
    return commit;
  } catch (error) {
    signal.throwIfAborted();
    if (!mayReuse || !(error instanceof BuildError)) throw error;
    emit({ type: "notice", level: "warning", message: `${error.message}, so ${ref} stays at ${known.slice(0, 12)}` });
    return known;
  } finally {
    removeTree(folder);
  }
}

/** Puts the files of a commit and of its submodules in `folder`, with nothing of git's own. */
export async function checkOut(repository: Repository, commit: string, folder: string, store: Store): Promise<void> {
  const git = new Checkout(repository, `commit ${commit.slice(0, 12)}`, folder, store);
  try {
    await git.run("init", "-q", "--template=");
    // Not every server hands out a single commit.
    if (!(await git.try("fetch", "-q", "--depth=1", "--", git.address, commit)).ok) await git.fetchAll();
    if ((await git.commitOf(commit)) === undefined) {
      throw new BuildError(`${git.shown} has no commit ${commit}`, {
        hint: "If build.lock pins it and the history was rewritten, run `build package lock --update`.",
      });
    }
    await git.run("checkout", "-q", "--detach", commit);
    if ((await git.run("ls-files", ".gitmodules")) === "") return;
    // Without --force, a retry would leave empty the submodules that the first try had cloned.
    const update = ["submodule", "-q", "update", "--init", "--recursive", "--force"];
    await git.run("-c", `remote.origin.url=${git.address}`, ...update);
  } finally {
    removeTree(join(folder, ".git"));
  }
  for (const [path] of [...walk(folder)]) if (path.endsWith("/.git")) removeTree(join(folder, path));
}

export async function applyPatch(patch: string, folder: string, store: Store): Promise<void> {
  const { ok, output } = await runGit(["apply", "--whitespace=nowarn", "--", patch], folder, store);
  if (ok) return;
  throw new BuildError(`the patch ${patch} does not apply`, {
    output,
    hint: "Create the patch again against this version of the sources, with `git diff` or `diff -ru a b`.",
  });
}
