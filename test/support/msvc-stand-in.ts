import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { crc32 } from "node:zlib";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { digestOf, hostVariables } from "../../src/store/recipes.ts";
import { sha256 } from "../../src/system/hash.ts";
import { cabinetOf } from "./cabinet.ts";
import { scratch } from "./scratch.ts";

export const LICENCE = "https://go.microsoft.com/fwlink/?LinkId=2179911";
export const CHANNEL = "aka.ms/vs/17/release/channel";
const DOWNLOADS = "download.visualstudio.microsoft.com/download/pr";
const [VERSION, VC, SDK] = ["14.44.17.14", "VC/Tools/MSVC/14.44.35207", "10.0.26100.0"];
const SYSTEM_LIBRARIES = ["kernel32", "User32", "Gdi32", "ComDlg32", "AdvAPI32", "shell32", "WS2_32", "Uuid"];

/** Debian's wixl, gcab and cabextract. Returns a function that runs one. */
export async function installerTools(store) {
  const route = routeOf({
    sources: [
      {
        release: "trixie",
        arch: hostVariables(store.context.host)["host.debian"],
        debian: ["wixl", "gcab", "cabextract", "patchelf"],
        depends: true,
      },
    ],
    bind: ["usr/bin/{wixl,gcab,cabextract}"],
  });
  const { root } = await store.ensure({
    name: "installer-tools",
    description: "",
    route,
    imports: [],
    digest: digestOf(route),
  });
  return (cwd, name, ...args) => execFileSync(join(root, "usr/bin", name), args, { cwd, stdio: "pipe" });
}

function vsixOf(files) {
  const [bodies, index] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries({ "manifest.json": Buffer.from("{}"), ...files })) {
    const name = Buffer.from(path.startsWith("VC/") ? `Contents/${encodeURI(path).replaceAll("+", "%2B")}` : path);
    const facts = Buffer.alloc(26);
    for (const [at, value] of [crc32(content), content.length, content.length, name.length].entries())
      facts.writeUInt32LE(value, 10 + at * 4);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from("PK\x03\x04"), facts, name, content);
    index.push(Buffer.from("PK\x01\x02\x14\0"), facts, place, name);
    offset += 30 + name.length + content.length;
  }
  const end = Buffer.from(`PK\x05\x06${"\0".repeat(18)}`);
  for (const at of [8, 10]) end.writeUInt16LE(index.length / 4, at);
  end.writeUInt32LE(Buffer.concat(index).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...index, end]);
}

/** An MSI database by wixl, and beside it the cabinet that holds `files`, which all go to `folder`. */
export function installerOf(run, title, folder, files, method) {
  const keyOf = (name) => `fil${sha256(folder + name).slice(0, 32)}`;
  const members = Object.fromEntries(Object.entries(files).map(([name, content]) => [keyOf(name), content]));
  const cabinet = `${sha256(title).slice(0, 32)}.cab`;
  const levels = ["Windows Kits", "10", ...folder.split("/")];
  const work = scratch({
    ...members,
    "sdk.wxs": `<Wix xmlns="http://schemas.microsoft.com/wix/2006/wi">
      <Product Id="*" Name="${title}" Language="1033" Version="10.1.0" Manufacturer="Stand-in"
          UpgradeCode="11111111-2222-3333-4444-555555555555">
        <Package InstallerVersion="200" Compressed="yes"/><Media Id="1" Cabinet="${cabinet}" EmbedCab="no"/>
        <Directory Id="TARGETDIR" Name="SourceDir"><Directory Id="ProgramFilesFolder">
          ${levels.map((name, depth) => `<Directory Id="dir${depth}" Name="${name}">`).join("")}
          <Component Id="all" Guid="11111111-2222-3333-4444-666666666666">
            ${Object.keys(files)
              .map((name) => `<File Id="${keyOf(name)}" Name="${name}" Source="${keyOf(name)}"/>`)
              .join("")}
          </Component>
        ${"</Directory>".repeat(levels.length + 2)}
        <Feature Id="whole" Level="1"><ComponentRef Id="all"/></Feature>
      </Product></Wix>`,
  });
  run(work, "wixl", "-o", "sdk.msi", "sdk.wxs");
  if (method !== "lzx") run(work, "gcab", method === "mszip" ? "-cz" : "-c", "own.cab", ...Object.keys(members));
  return {
    [`${title}-x86_en-us.msi`]: readFileSync(join(work, "sdk.msi")),
    [cabinet]: method === "lzx" ? cabinetOf(members, "lzx") : readFileSync(join(work, "own.cab")),
  };
}

function filesIn(folder, prefix = "") {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ name }) => [prefix + name, readFileSync(join(folder, name))]));
}

/** Those of Wine's Windows headers that `names` lead to. */
function reachedFrom(names, all, found = {}) {
  for (const name of names) {
    if (found[name] || !all[name]) continue;
    found[name] = all[name];
    const included = [...all[name].toString().matchAll(/#\s*include\s*[<"](.+?)[>"]/g)].map((match) => match[1]);
    reachedFrom(included, all, found);
  }
  return found;
}

function sdkPayloads(run, sysroots) {
  const include = join(sysroots.x64, "include");
  const { "windows.h": windows, ...shared } = reachedFrom(
    ["windows.h", "winsock2.h", "sal.h", "pshpack8.h"],
    filesIn(join(include, "windows")),
  );
  const ucrt = filesIn(join(include, "msvcrt"));
  ucrt["corecrt.h"] = Buffer.from(`${ucrt["corecrt.h"]}\n#pragma comment(lib, "UCRT")\n`);
  const libraries = (arch, names) =>
    Object.fromEntries(
      names.map((name) => [`${name}.Lib`, readFileSync(join(sysroots[arch], "lib", `${name.toLowerCase()}.lib`))]),
    );
  const installers = [
    ["Universal CRT Headers Libraries and Sources", `Include/${SDK}/ucrt`, ucrt, "mszip"],
    ["Windows SDK Desktop Headers x86", `Include/${SDK}/um`, { "Windows.h": windows }, "stored"],
    ["Windows SDK Desktop Headers x64", `Include/${SDK}/ucrt/sys`, filesIn(join(include, "msvcrt/sys")), "lzx"],
    ["Windows SDK Desktop Headers arm64", `Lib/${SDK}/ucrt/arm64`, libraries("arm64", ["ucrt"]), "mszip"],
    ["Windows SDK for Windows Store Apps Headers", `include/${SDK}/shared`, shared, "mszip"],
    ["Windows SDK for Windows Store Apps Libs", `Lib/${SDK}/ucrt/x64`, libraries("x64", ["ucrt"]), "lzx"],
    ["Windows SDK Desktop Libs x64", `Lib/${SDK}/um/x64`, libraries("x64", SYSTEM_LIBRARIES), "mszip"],
    ["Windows SDK Desktop Libs arm64", `Lib/${SDK}/um/arm64`, libraries("arm64", SYSTEM_LIBRARIES), "mszip"],
  ];
  return Object.assign({ "unwanted.cab": Buffer.from("no") }, ...installers.map((one) => installerOf(run, ...one)));
}

function vcPackages(sysroots, tool) {
  const cxxHeader = Buffer.from("template <class T> T twice(T value) { return value + value; }\n");
  const packages = { "CRT.Headers": { [`${VC}/include/c++ stand-in`]: cxxHeader } };
  for (const arch of ["x64", "ARM64"]) {
    const folder = arch.toLowerCase();
    const start = readFileSync(join(sysroots[folder], "lib/libcmt.lib"));
    const programs = ["cl", "lib", "link", "vctip"].map((name) => [`${VC}/bin/Hostx64/${folder}/${name}.exe`, tool]);
    packages[`CRT.${arch}.Desktop`] = { [`${VC}/lib/${folder}/libcmt.lib`]: start };
    // Microsoft's start-up code asks the linker for the UCRT. This one does not, so it comes under a name that is asked for.
    const imports = readFileSync(join(sysroots[folder], "lib/ucrt.lib"));
    packages[`CRT.${arch}.Store`] = { [`${VC}/Lib/${folder}/oldnames.lib`]: imports };
    packages[`Tools.HostX64.Target${arch}`] = Object.fromEntries(programs);
    packages[`Tools.HostX64.Target${arch}.Res`] = { [`${VC}/bin/HostX64/${folder}/1033/clui.dll`]: Buffer.from("en") };
  }
  return packages;
}

/**
 * A stand-in for Microsoft's servers, as the files of a CROSSWAY_MIRROR. The SDK in it is made from `sysroots`, the
 * roots of Wine's by Microsoft's name for each processor, and `tool` plays cl.exe, lib.exe and link.exe.
 */
export function microsoftMirror(run, sysroots, tool) {
  const served = new Map();
  const payload = (fileName, content) => {
    const path = `${DOWNLOADS}/${sha256(content)}/${basename(fileName.replace("\\", "/")).toLowerCase()}`;
    served.set(path, content);
    // As in the real manifest, a hash may be in capitals and a size wrong.
    return { fileName, sha256: sha256(content).toUpperCase(), size: content.length + 1, url: `https://${path}` };
  };
  const component = (version) => ({ id: `Microsoft.VisualStudio.Component.VC.${version}.x86.x64`, type: "Component" });
  const vsix = Object.entries(vcPackages(sysroots, tool)).flatMap(([part, files]) => {
    const id = `Microsoft.VC.${VERSION}.${part}.base`;
    const item = { id, version: "14.44.35207", type: "Vsix", payloads: [payload(`${id}.vsix`, vsixOf(files))] };
    if (!part.endsWith(".Res")) return [item];
    return [
      { ...item, language: "de-DE", payloads: [] },
      { ...item, language: "en-US" },
    ];
  });
  const sdk = Object.entries(sdkPayloads(run, sysroots)).map(([name, content]) =>
    payload(`Installers\\${name}`, content),
  );
  const packages = [
    ...["14.9.17.1", VERSION, "Tools"].map(component),
    ...vsix,
    { id: "Win10SDK_10.0.19041", version: "10.0.19041.4", type: "Exe", payloads: [] },
    { id: "Win11SDK_10.0.26100", version: "10.0.26100.4", type: "Exe", payloads: sdk },
  ];
  const manifest = payload("VisualStudio.vsman", Buffer.from(JSON.stringify({ manifestVersion: "1.1", packages })));
  const channelItems = [
    {
      id: "Microsoft.VisualStudio.Manifests.VisualStudio",
      type: "Manifest",
      payloads: [{ ...manifest, sha256: sha256("") }],
    },
    {
      id: "Microsoft.VisualStudio.Product.BuildTools",
      type: "ChannelProduct",
      localizedResources: [{ language: "en-us", license: LICENCE }],
    },
  ];
  return served.set(
    CHANNEL,
    JSON.stringify({ manifestVersion: "1.1", info: { productDisplayVersion: "17.14.16" }, channelItems }),
  );
}
