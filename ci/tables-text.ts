// The tables that ci/tables.mjs writes into the docs, and that a unit test compares them with.
import { createContext } from "../src/system/context.ts";
import { BuildError } from "../src/system/errors.ts";
import { KNOWN_HOSTS } from "../src/system/host.ts";
import { ProfileCatalog } from "../src/target/catalog.ts";
import { resolveTarget } from "../src/target/resolve.ts";
import { allProfiles } from "../src/target/select.ts";
import { offersOn } from "../src/target/toolchain-choice.ts";

export const PAGES = ["docs/reference/targets.md", "docs/reference/toolchains.md"];

export const HOSTS = KNOWN_HOSTS;

/** Padded as Biome would, so that formatting the page changes nothing. */
function table(heading, rows) {
  const widths = heading.map((_, column) => Math.max(...[heading, ...rows].map((cells) => cells[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |\n`;
  return [heading, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("");
}

function profilesOn(host) {
  const context = createContext({ host, env: { PATH: "" } });
  const catalog = new ProfileCatalog(host, context.witness);
  const profiles = allProfiles(catalog)
    .filter(({ isHost }) => !isHost)
    .sort((a, b) => Number(b.standard) - Number(a.standard));
  return profiles.map((profile) => ({ profile, resolve: () => resolveTarget(profile, {}, catalog, context) }));
}

function cellOf(resolve) {
  try {
    const { toolchainName, runner } = resolve();
    if (runner instanceof BuildError) return `${toolchainName}, builds only`;
    return `${toolchainName}, ${runner.name === "none" ? "native" : runner.name}`;
  } catch (error) {
    if (error instanceof BuildError) return "-";
    throw error;
  }
}

const TABLES = {
  profiles: () =>
    table(
      ["Target", "Triple", "In `all`", "What it is"],
      profilesOn(HOSTS[0]).map(({ profile: { name, aliases, triple, standard, description } }) => [
        [name, ...aliases].map((word) => `\`${word}\``).join(", "),
        `\`${triple}\``,
        standard ? "yes" : "no",
        description,
      ]),
    ),
  hosts: () => {
    const columns = HOSTS.map((host) => profilesOn(host).map(({ resolve }) => cellOf(resolve)));
    return table(
      ["Target", ...HOSTS.map(({ name }) => name)],
      profilesOn(HOSTS[0]).map(({ profile }, row) => [`\`${profile.name}\``, ...columns.map((cells) => cells[row])]),
    );
  },
  toolchains: () => {
    const hosts = HOSTS.filter(({ name }) => ["linux-x86_64", "macos-arm64", "windows-x86_64"].includes(name));
    const namesOn = (host, profile) => [...new Set(offersOn(host, profile).map(({ name }) => name))].join(", ") || "-";
    return table(
      ["Target", ...hosts.map(({ name }) => `On ${name}`)],
      profilesOn(HOSTS[0]).map(({ profile }) => [
        `\`${profile.name}\``,
        ...hosts.map((host) => namesOn(host, profile)),
      ]),
    );
  },
};

/** A page with each `<!-- table: NAME -->` block filled in. */
export function withTables(page) {
  return page.replace(
    /(<!-- table: (\w+) -->\n)[\s\S]*?(<!-- end of table -->)/g,
    (_, start, name, end) => `${start}\n${TABLES[name]()}\n${end}`,
  );
}
