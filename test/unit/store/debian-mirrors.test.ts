import { writeFileSync } from "node:fs";
import * as openpgp from "openpgp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { FileGoneError } from "../../../src/store/debian/archive.ts";
import { archiveAddresses, mirrorAddresses } from "../../../src/store/debian/settings.ts";
import { APP, threeMirrors } from "../../support/debian-mirrors.ts";
import { clearSign } from "../../support/debian-repository.ts";

const IN_RELEASE = "dists/trixie/InRelease";
const always = (fault) => () => fault;
const inPool =
  (fault) =>
  ({ path }) =>
    path.startsWith("/pool/") && fault;
const signedText = (files) => /\n\n(.*)\n-----BEGIN PGP SIGNATURE/s.exec(files.get(IN_RELEASE))[1];

describe.each(["https", "apt"])("with the first mirror over %s", (transport) => {
  test("nothing else is asked, and nothing is said, while it works", async () => {
    const { install, second, old, said } = await threeMirrors(transport);
    await install();
    expect([second.requests, old.requests, said]).toEqual([[], [], []]);
  });

  test.each([404, 403, 503])("the next mirror takes over after a %i, which is said in one line", async (status) => {
    const { install, first, second, old, said } = await threeMirrors(transport);
    first.hook = always({ status });
    expect(await install()).toHaveLength(2);
    expect(said).toEqual([expect.stringMatching(`^note: .*${first.url} did not give .*, so .* uses ${second.url}$`)]);
    expect(old.requests).toEqual([]);
  });

  test("a release that has left the mirrors comes from the archive, and so do its locked files", async () => {
    const { open, first, second, old, said, snapshot } = await threeMirrors(transport);
    first.hook = second.hook = always({ status: 404 });
    const pins = await open().resolve(APP);
    expect(await open().fetch(pins, undefined, { snapshot: true })).toHaveLength(2);
    expect(said).toEqual(Array(2).fill(expect.stringContaining(`the archive of old releases at ${old.url}`)));
    expect(snapshot.requests).toEqual([]);
  });

  test.each([
    ["signature", ({ path }, files) => path.endsWith("InRelease") && files.get(IN_RELEASE).replace("Debian", "Other")],
    ["SHA-256", ({ path }, files) => path.endsWith(".deb") && Buffer.alloc(files.get(path.slice(1)).length)],
  ])("a wrong %s is a warning even where the next mirror has the right file", async (what, spoil) => {
    const { install, first, files, said } = await threeMirrors(transport);
    first.hook = (request) => ({ body: spoil(request, files) || undefined });
    await install();
    expect(said[0]).toMatch(new RegExp(`^warning: refused .* from .*${first.url}: .*${what}`));
  });
});

test("a mirror that is down is left alone by later commands, for an hour", async () => {
  const { open, install, first, said } = await threeMirrors("https");
  first.hook = always({ status: 503 });
  await open().resolve(APP);
  await install();
  expect(first.requests).toHaveLength(1);
  expect(said[1]).toContain(`${first.url} failed within the last hour`);
  first.hook = undefined;
  vi.setSystemTime(Date.now() + 61 * 60_000);
  onTestFinished(() => vi.useRealTimers());
  await open().refresh();
  await open().resolve(APP);
  expect(first.requests).toHaveLength(3);
});

test("a mirror that was down is still asked when the others fail", async () => {
  const { open, install, first, second } = await threeMirrors("https");
  first.hook = always({ status: 503 });
  await open().resolve(APP);
  [first.hook, second.hook] = [undefined, always({ status: 503 })];
  expect(await install()).toHaveLength(2);
});

test("mirrors that are all busy are asked again, and if that does not help each is named", async () => {
  const { open, first, second, old } = await threeMirrors("https");
  first.hook = second.hook = ({ count }) => count < 3 && { status: 429 };
  const pins = await open().resolve(APP);
  first.hook = inPool({ status: 503 });
  await second.close();
  await expect(open().fetch(pins)).rejects.toMatchObject({
    message: "No mirror could provide app 1.0-1",
    output: expect.stringMatching(`^${first.url}: the server answered 503\n${second.url}: .*ECONNREFUSED`),
  });
  expect(old.requests).toEqual([]);
});

test("that a file is gone is found out without asking a dead mirror again", async () => {
  const { open, first, files } = await threeMirrors("https");
  first.hook = always({ status: 503 });
  const [app] = await open().resolve(APP);
  files.delete(app.path);
  await expect(open().fetch([app])).rejects.toBeInstanceOf(FileGoneError);
  expect(first.requests).toHaveLength(1);
});

test("the archive that gave the index is waited for when it is slow with a file", async () => {
  const { install, first, second, old } = await threeMirrors("https", { CROSSWAY_STALL_MS: "1000" });
  first.hook = second.hook = always({ status: 404 });
  old.hook = ({ path, count }) => path.includes("/app_") && { silent: count === 1 };
  expect(await install()).toHaveLength(2);
});

test("with the snapshot service turned off, a locked file that is gone is an error that says so", async () => {
  const { open, files } = await threeMirrors("https", { CROSSWAY_DEBIAN_SNAPSHOT: "none" });
  const [app] = await open().resolve(APP);
  files.delete(app.path);
  await expect(open().fetch([app], undefined, { snapshot: true })).rejects.toThrow("CROSSWAY_DEBIAN_SNAPSHOT is none");
});

test("the archive's release may be past its date and signed by a key that has expired, but not by an unknown one", async () => {
  const { open, first, second, files, env, said } = await threeMirrors("https");
  const date = new Date("2020-01-01");
  const options = { userIDs: [{ name: "Old" }], date, keyExpirationTime: 86_400, subkeys: [], format: "object" };
  const { privateKey } = await openpgp.generateKey(options);
  const text = `Valid-Until: Wed, 08 Jan 2020 00:00:00 UTC\n${signedText(files)}`;
  const message = await openpgp.createCleartextMessage({ text });
  files.set(IN_RELEASE, await openpgp.sign({ message, signingKeys: privateKey, date }));
  first.hook = second.hook = always({ status: 404 });
  await expect(open().resolve(APP)).rejects.toMatchObject({ output: expect.stringContaining("no valid signature") });
  said.length = 0;
  writeFileSync(env.CROSSWAY_DEBIAN_KEYRING, privateKey.toPublic().armor());
  expect(await open().resolve(APP)).toHaveLength(2);
  expect(said).toEqual([expect.stringMatching(/^note: /)]);
});

test("an ordinary mirror whose release is past its date is used with a warning", async () => {
  const { open, first, files, key, said } = await threeMirrors("https");
  files.set(IN_RELEASE, await clearSign(`Valid-Until: Wed, 08 Jan 2020 00:00:00 UTC\n${signedText(files)}`, key));
  await open().resolve(APP);
  expect(said).toEqual([expect.stringContaining(`warning: ${first.url} is out of date`)]);
});

test("no public address is added to a list that the user has named", () => {
  const listsOf = (env) => [mirrorAddresses(env), archiveAddresses(env)];
  expect(listsOf({}).map(({ length }) => length > 0)).toEqual([true, true]);
  expect(listsOf({ CROSSWAY_DEBIAN_MIRROR: "http://a.example/" })).toEqual([["http://a.example"], []]);
  expect(listsOf({ CROSSWAY_DEBIAN_FALLBACK: "http://b.example" })).toEqual([["http://b.example"], []]);
  expect(listsOf({ CROSSWAY_DEBIAN_FALLBACK: "none" })).toEqual([[], []]);
  expect(listsOf({ CROSSWAY_DEBIAN_ARCHIVE: "none" })[1]).toEqual([]);
});
