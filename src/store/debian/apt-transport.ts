import {
  createReadStream,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { namesIn } from "../../system/files.ts";
import { sha256OfFile } from "../../system/hash.ts";
import { lastLines, type ToolResult, tryTool } from "../../system/tool.ts";
import { describeSilence, type Fault } from "../net/failure.ts";
import { stallLimitMs } from "../net/patience.ts";
import { redact, withoutSecrets } from "../net/url.ts";
import { notify, type PinnedFile, type TransferContext } from "../transfer.ts";
import type { HostApt } from "./host-apt.ts";
import { checkCodename } from "./release.ts";
import { ARMOUR_START, readKeyring } from "./settings.ts";
import { describeIndex, type IndexName, MirrorError, type OnProgress, SOURCE, type Transport } from "./transport.ts";

const PROGRESS_MS = 100;
/** What apt's words mean. The first that fits counts. */
const FAULTS: [words: RegExp, fault: Fault, reason: string][] = [
  [/Hash Sum mismatch|unexpected size/, "wrong", "its copy has the wrong SHA-256"],
  [/GPG error|signatures? (?:were|couldn't|verification)|Clearsigned/, "wrong", "apt found no valid signature"],
  [/is expired|is not valid yet/, "wrong", "apt found its InRelease out of date"],
  [/^\s+(?:404|410)\s|File not found|Failed to stat/m, "missing", "it does not have it"],
  [/^\s+(?:408|429|5\d\d)\s/m, "busy", "it is busy or out of order"],
  [/^\s+4\d\d\s/m, "refused", "it refused the request"],
  // apt also says this of an InRelease that it was refused.
  [/is not signed/, "wrong", "apt found no valid signature"],
];
const HINT = "Check that `apt-get update` works on this host, or set CROSSWAY_DEBIAN_MIRROR to a Debian mirror.";

/** The host's hooks would act on the host's own lists and archives. */
const CLEARED = ["APT::Update", "DPkg", "AptCli::Hooks", "APT::Default-Release"];

type AptOptions = Record<string, string>;

const SHARED_OPTIONS: AptOptions = {
  // Run as root, apt would switch to a user who cannot write to the cache. It means nothing to other users.
  "APT::Sandbox::User": "root",
};

function updateOptions(folder: string): AptOptions {
  return {
    "Dir::Etc::SourceList": join(folder, "sources.list"),
    "Dir::Etc::SourceParts": join(folder, "empty"),
    "Dir::Etc::Trusted": join(folder, "empty", "trusted.gpg"),
    "Dir::Etc::TrustedParts": join(folder, "keys"),
    "Dir::State": folder,
    "Dir::State::Lists": join(folder, "lists"),
    "Dir::State::status": join(folder, "status"),
    "Dir::Cache": folder,
    "Dir::Cache::pkgcache": "",
    "Dir::Cache::srcpkgcache": "",
    "Dir::Log": folder,
    "pkgCacheFile::Generate": "false",
    "APT::Update::Error-Mode": "any",
    "Acquire::AllowInsecureRepositories": "false",
    "Acquire::AllowWeakRepositories": "false",
    "Acquire::GzipIndexes": "false",
    "Acquire::IndexTargets::deb::Packages::KeepCompressed": "false",
    "Acquire::IndexTargets::deb-src::Sources::KeepCompressed": "false",
  };
}

interface AptResult extends ToolResult {
  /** Set if apt was stopped, since it fetched nothing for this long. */
  silentMs?: number;
}

interface AptRun {
  options?: AptOptions;
  folder: string;
  isHasty: boolean;
  /** Called often. The answer changes while apt makes progress. */
  progress: () => string | number;
}

/** `ifOk` is what is wrong where apt itself saw no error. */
function aptFailure(message: string, result: AptResult, ifOk: [Fault, string]): MirrorError {
  const output = lastLines(withoutSecrets(result.output));
  const [, ...told] = FAULTS.find(([words]) => words.test(output)) ?? [
    undefined,
    "unreachable",
    "apt could not reach it",
  ];
  const silence: [Fault, string] | undefined = result.silentMs
    ? ["silent", describeSilence(result.silentMs)]
    : undefined;
  const [fault, reason] = result.ok ? ifOk : (silence ?? told);
  return new MirrorError(`${message}: ${reason}`, fault, reason, { hint: HINT, output: silence ? undefined : output });
}

const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Reaches the host's own mirror through the host's apt, so that its proxy and credentials apply. */
export class AptTransport implements Transport {
  readonly kind = "apt";
  readonly label: string;
  readonly #apt: HostApt;
  readonly #context: TransferContext;

  constructor(apt: HostApt, context: TransferContext) {
    this.label = `apt's mirror ${redact(apt.mirror)}`;
    this.#apt = apt;
    this.#context = context;
  }

  async openIndex(index: IndexName, scratch: string, isHasty: boolean): Promise<AsyncIterable<Uint8Array>> {
    const target = index.arch === SOURCE ? "Sources" : "Packages";
    const kind = index.arch === SOURCE ? "deb-src [target=Sources]" : `deb [arch=${index.arch} target=Packages]`;
    const keyring = readKeyring(this.#apt.env);
    for (const folder of ["empty", "keys", "lists/partial"]) mkdirSync(join(scratch, folder), { recursive: true });
    writeFileSync(join(scratch, "keys", keyring.includes(ARMOUR_START) ? "archive.asc" : "archive.gpg"), keyring);
    writeFileSync(join(scratch, "status"), "");
    writeFileSync(join(scratch, "sources.list"), `${kind} ${this.#root()} ${index.release} main\n`, { mode: 0o600 });
    writeFileSync(join(scratch, "apt.conf"), CLEARED.map((name) => `#clear ${name};\n`).join(""));

    const command = [this.#apt.aptGet, "-c", join(scratch, "apt.conf"), "update"];
    const partial = join(scratch, "lists", "partial");
    const progress = (): string =>
      namesIn(partial)
        .map((name) => name + sizeOf(join(partial, name)))
        .join();
    const result = await this.#run(command, { options: updateOptions(scratch), folder: scratch, isHasty, progress });
    const lists = readdirSync(join(scratch, "lists")).map((name) => join(scratch, "lists", name));
    const release = lists.find((path) => /_(?:In)?Release$/.test(path));
    const list = lists.find((path) => path.endsWith(`${index.arch}_${target}`));
    if (!result.ok || !release || !list) {
      const message = `apt-get could not fetch the package index of ${describeIndex(index)}`;
      throw aptFailure(message, result, ["missing", "it lacks that architecture"]);
    }
    checkCodename(readFileSync(release, "latin1"), index.release);
    return createReadStream(list, { signal: this.#context.signal });
  }

  async fetchFile(file: PinnedFile, destination: string, onProgress: OnProgress, isHasty: boolean): Promise<void> {
    const partial = `${destination}.apt-partial`;
    mkdirSync(dirname(destination), { recursive: true });
    const isResumed = existsSync(partial);
    const progress = (): number => {
      const size = sizeOf(partial);
      onProgress(size, file.size);
      return size;
    };
    const uri = `${this.#root()}/${file.path}`;
    const command = [this.#apt.aptHelper, "download-file", uri, partial, `SHA256:${file.sha256}`];
    const result = await this.#run(command, { folder: dirname(destination), isHasty, progress });
    if (result.ok && (await sha256OfFile(partial)) === file.sha256) return renameSync(partial, destination);

    rmSync(`${partial}.FAILED`, { force: true });
    const message = `apt could not download ${file.name} ${file.version}`;
    const failure = aptFailure(message, result, ["wrong", "its copy has the wrong SHA-256"]);
    if (failure.fault !== "wrong") throw failure;
    rmSync(partial, { force: true });
    if (!isResumed) throw failure;
    // The partial file from an earlier command may be what is wrong.
    notify(this.#context, "warning", `the resumed download of ${file.path} has the wrong SHA-256, so it starts again`);
    return this.fetchFile(file, destination, onProgress, isHasty);
  }

  /** For a mirror on disk, `file:` would make links to it where copies are needed. */
  #root(): string {
    return this.#apt.mirror.replace(/^file:/, "copy:");
  }

  /** Paths go on the command line, because apt's configuration files cannot quote every character. */
  async #run(command: string[], { options, folder, isHasty, progress }: AptRun): Promise<AptResult> {
    const all = { ...SHARED_OPTIONS, "Acquire::Retries": isHasty ? "1" : "4", ...options };
    const flags = Object.entries(all).flatMap((pair) => ["-o", pair.join("=")]);
    // apt's own timeout applies to each of several tries, so it cannot bound the whole wait.
    const [stop, silentMs] = [new AbortController(), stallLimitMs(this.#context.env, true)];
    let [last, since] = [progress(), performance.now()];
    const timer = setInterval(() => {
      const now = progress();
      if (now !== last) [last, since] = [now, performance.now()];
      else if (isHasty && performance.now() - since > silentMs) stop.abort();
    }, PROGRESS_MS);
    try {
      const signal = AbortSignal.any([this.#context.signal, stop.signal]);
      return await tryTool([...command, ...flags], { env: { ...this.#apt.env, TMPDIR: folder }, signal });
    } catch (error) {
      this.#context.signal.throwIfAborted();
      if (!stop.signal.aborted) throw error;
      return { ok: false, stdout: "", output: "", silentMs };
    } finally {
      clearInterval(timer);
    }
  }
}
