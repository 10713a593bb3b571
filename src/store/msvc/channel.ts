import * as z from "zod";
import { BuildError } from "../../system/errors.ts";
import { compareVersions } from "../../system/units.ts";
import { fetchBytes } from "../net/download.ts";
import { mirrored } from "../net/release.ts";
import type { PinnedFile, TransferContext } from "../transfer.ts";

/** Visual Studio 2022's releases. */
const CHANNEL = "https://aka.ms/vs/17/release/channel";
const MAX_MANIFEST_BYTES = 200e6;

const itemSchema = z.object({
  id: z.string(),
  version: z.string().default(""),
  type: z.string().optional(),
  language: z.string().optional(),
  payloads: z.array(z.object({ fileName: z.string(), url: z.string(), sha256: z.string().default("") })).default([]),
  localizedResources: z.array(z.object({ language: z.string(), license: z.string().optional() })).default([]),
});
type ChannelItem = z.output<typeof itemSchema>;

export interface Channel {
  licence: string;
  manifest: string;
}

export interface PayloadSelection {
  vsix: PinnedFile[];
  msi: PinnedFile[];
  /** All of the SDK's. Its MSI files say which are needed. */
  cabinets: PinnedFile[];
}

const CRT = ["CRT.Headers", "CRT.x64.Desktop", "CRT.x64.Store", "CRT.ARM64.Desktop", "CRT.ARM64.Store"];
const TOOLS = ["X64", "ARM64"].flatMap((arch) => [`Tools.HostX64.Target${arch}`, `Tools.HostX64.Target${arch}.Res`]);
const SDK = [
  "Universal CRT Headers Libraries and Sources",
  "Windows SDK Desktop Headers x86",
  "Windows SDK Desktop Libs x64",
  "Windows SDK Desktop Libs arm64",
  "Windows SDK for Windows Store Apps Headers",
  "Windows SDK for Windows Store Apps Libs",
];
/** Only some versions have these. */
const SDK_EXTRAS =
  /^Windows SDK (?:(?:Desktop|OnecoreUap) Headers (?:x86|x64|arm64)|for Windows Store Apps Headers OnecoreUap)-x86_en-us\.msi$/i;

function unexpectedContent(cause: string): BuildError {
  return new BuildError(cause, {
    hint: "Check CROSSWAY_MIRROR if it is set, or import a copy with `build package install msvc --import-directory DIR`.",
  });
}

/** The entries of a list in a JSON document. Entries of another shape are skipped. */
async function fetchItems(url: string, list: string, context: TransferContext): Promise<ChannelItem[]> {
  // With no hash: the one that the channel states for the manifest is not that of the file served.
  const bytes = await fetchBytes([mirrored(url, context)], context, MAX_MANIFEST_BYTES);
  try {
    const items: unknown[] = JSON.parse(new TextDecoder().decode(bytes))[list];
    return items.flatMap((item) => itemSchema.safeParse(item).data ?? []);
  } catch {
    throw unexpectedContent(`${url} is not a JSON document with "${list}"`);
  }
}

function isEnglish({ language = "en-us" }: { language?: string | undefined }): boolean {
  return /^(?:en-us|neutral)$/i.test(language);
}

export async function readChannel(context: TransferContext): Promise<Channel> {
  const items = await fetchItems(CHANNEL, "channelItems", context);
  const product = items.find(({ id }) => id === "Microsoft.VisualStudio.Product.BuildTools");
  const licence = product?.localizedResources.find(isEnglish)?.license;
  const manifest = items.find(({ type }) => type === "Manifest")?.payloads[0]?.url;
  if (licence && manifest) return { licence, manifest };
  throw unexpectedContent(`Microsoft's channel names no ${licence ? "manifest" : "licence"}`);
}

function newest(items: readonly ChannelItem[], pattern: RegExp, what: string): { item: ChannelItem; version: string } {
  const [found] = items
    .flatMap(
      (item) =>
        pattern
          .exec(item.id)
          ?.slice(1)
          .map((version) => ({ item, version })) ?? [],
    )
    .sort((a, b) => compareVersions(b.version, a.version));
  if (found) return found;
  throw unexpectedContent(`Microsoft's manifest has no ${what}`);
}

/** Stated sizes are left out, since some are wrong. */
function payloadsOf({ payloads, version }: ChannelItem): PinnedFile[] {
  return payloads.map(({ fileName, url, sha256 }) => {
    if (!/^[\da-f]{64}$/i.test(sha256)) throw unexpectedContent(`Microsoft's manifest has no SHA-256 for ${fileName}`);
    return { name: fileName.replace(/.*\\/, ""), version, path: url, sha256: sha256.toLowerCase() };
  });
}

export function fileNamed(name: string, files: readonly PinnedFile[]): PinnedFile {
  const found = files.find((file) => file.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  throw unexpectedContent(`Microsoft's SDK has no ${name}`);
}

/** The newest C++ libraries and SDK, for both processors. */
export async function selectPayloads(
  channel: Channel,
  withTools: boolean,
  context: TransferContext,
): Promise<PayloadSelection> {
  const items = (await fetchItems(channel.manifest, "packages", context)).filter(isEnglish);
  const { version } = newest(items, /^Microsoft\.VisualStudio\.Component\.VC\.([\d.]+)\.x86\.x64$/i, "C++ tools");
  const vsixOf = (part: string, isOptional = false): PinnedFile[] => {
    const wanted = `Microsoft.VC.${version}.${part}.base`;
    const item = items.find(({ id }) => id.toLowerCase() === wanted.toLowerCase());
    if (!item && !isOptional) throw unexpectedContent(`Microsoft's manifest has no ${wanted}`);
    return item ? payloadsOf(item) : [];
  };
  const sdk = payloadsOf(newest(items, /^Win1[01]SDK_([\d.]+)$/i, "Windows SDK").item);
  const required = SDK.map((name) => fileNamed(`${name}-x86_en-us.msi`, sdk));
  return {
    vsix: [
      ...[...CRT, ...(withTools ? TOOLS : [])].flatMap((part) => vsixOf(part)),
      ...vsixOf("CRT.ARM64.Desktop.debug", true),
    ],
    msi: [...new Set([...required, ...sdk.filter(({ name }) => SDK_EXTRAS.test(name))])],
    cabinets: sdk.filter(({ name }) => /\.cab$/i.test(name)),
  };
}
