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
import { BuildError } from "../../system/errors.ts";
import { sha256OfFile } from "../../system/hash.ts";
import { lastLines, type ToolResult, tryTool } from "../../system/tool.ts";
import { withoutSecrets } from "../net/url.ts";
import type { PinnedFile } from "../transfer.ts";
import type { HostApt } from "./host-apt.ts";
import { checkCodename } from "./release.ts";
import { ARMOUR_START, readKeyring } from "./settings.ts";
import { describeIndex, FileGoneError, type IndexName, type OnProgress, SOURCE, type Transport } from "./transport.ts";

const PROGRESS_MS = 100;
const GONE = /^\s+(?:404|410)\s|File not found|Failed to stat/m;
const HINT = "Check that `apt-get update` works on this host, or set CROSSWAY_DEBIAN_MIRROR to a Debian mirror.";

/** The host's hooks would act on the host's own lists and archives. */
const CLEARED = ["APT::Update", "DPkg", "AptCli::Hooks", "APT::Default-Release"];

type AptOptions = Record<string, string>;

const SHARED_OPTIONS: AptOptions = {
  "Acquire::Retries": "4",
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

function aptFailure(message: string, result: ToolResult): BuildError {
  return new BuildError(message, { hint: HINT, output: lastLines(withoutSecrets(result.output)) });
}

/** Reaches the host's own mirror through the host's apt, so that its proxy and credentials apply. */
export class AptTransport implements Transport {
  readonly kind = "apt";
  readonly #apt: HostApt;
  readonly #signal: AbortSignal;

  constructor(apt: HostApt, signal: AbortSignal) {
    this.#apt = apt;
    this.#signal = signal;
  }

  async openIndex(index: IndexName, scratch: string): Promise<AsyncIterable<Uint8Array>> {
    const target = index.arch === SOURCE ? "Sources" : "Packages";
    const kind = index.arch === SOURCE ? "deb-src [target=Sources]" : `deb [arch=${index.arch} target=Packages]`;
    const keyring = readKeyring(this.#apt.env);
    for (const folder of ["empty", "keys", "lists/partial"]) mkdirSync(join(scratch, folder), { recursive: true });
    writeFileSync(join(scratch, "keys", keyring.includes(ARMOUR_START) ? "archive.asc" : "archive.gpg"), keyring);
    writeFileSync(join(scratch, "status"), "");
    writeFileSync(join(scratch, "sources.list"), `${kind} ${this.#root()} ${index.release} main\n`, { mode: 0o600 });
    writeFileSync(join(scratch, "apt.conf"), CLEARED.map((name) => `#clear ${name};\n`).join(""));

    const command = [this.#apt.aptGet, "-c", join(scratch, "apt.conf"), "update"];
    const result = await this.#run(command, updateOptions(scratch), scratch);
    const lists = readdirSync(join(scratch, "lists")).map((name) => join(scratch, "lists", name));
    const release = lists.find((path) => /_(?:In)?Release$/.test(path));
    const list = lists.find((path) => path.endsWith(`${index.arch}_${target}`));
    if (!result.ok || !release || !list) {
      throw aptFailure(`apt-get could not fetch the package index of ${describeIndex(index)}`, result);
    }
    checkCodename(readFileSync(release, "latin1"), index.release);
    return createReadStream(list, { signal: this.#signal });
  }

  async fetchFile(file: PinnedFile, destination: string, onProgress: OnProgress): Promise<void> {
    const partial = `${destination}.apt-partial`;
    mkdirSync(dirname(destination), { recursive: true });
    const isResumed = existsSync(partial);
    const report = (): void => onProgress(statSync(partial, { throwIfNoEntry: false })?.size ?? 0, file.size);
    const timer = setInterval(report, PROGRESS_MS);
    const uri = `${this.#root()}/${file.path}`;
    const command = [this.#apt.aptHelper, "download-file", uri, partial, `SHA256:${file.sha256}`];
    const result = await this.#run(command, {}, dirname(destination)).finally(() => clearInterval(timer));
    if (result.ok && (await sha256OfFile(partial)) === file.sha256) return renameSync(partial, destination);

    rmSync(`${partial}.FAILED`, { force: true });
    if (GONE.test(result.output)) throw new FileGoneError(file);
    const isWrong = result.ok || result.output.includes("Hash Sum mismatch");
    if (!isWrong) throw aptFailure(`apt could not download ${file.name} ${file.version}`, result);
    rmSync(partial, { force: true });
    // The partial file from an earlier command may be what is wrong.
    if (isResumed) return this.fetchFile(file, destination, onProgress);
    throw aptFailure(`The mirror's copy of ${file.path} does not have the SHA-256 ${file.sha256}`, result);
  }

  /** For a mirror on disk, `file:` would make links to it where copies are needed. */
  #root(): string {
    return this.#apt.mirror.replace(/^file:/, "copy:");
  }

  /** Paths go on the command line, because apt's configuration files cannot quote every character. */
  #run(command: string[], options: AptOptions, folder: string): Promise<ToolResult> {
    const flags = Object.entries({ ...SHARED_OPTIONS, ...options }).flatMap((pair) => ["-o", pair.join("=")]);
    return tryTool([...command, ...flags], { env: { ...this.#apt.env, TMPDIR: folder }, signal: this.#signal });
  }
}
