import { describe, expect, test } from "vitest";
import { originToRecord, ownOrigin } from "../../../src/system/origin.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

/** As a clone of `remote` is. Nothing contacts the address. */
function cloneOf(remote) {
  const clone = gitRepository({ file: "1" });
  clone.git("remote", "add", "origin", remote);
  clone.git("update-ref", "refs/remotes/origin/main", "HEAD");
  return clone;
}

describe("a checkout", () => {
  test.each([
    ["https://example.org/a/b.git", "git+https://example.org/a/b.git"],
    ["https://me:secret@example.org:8443/b.git?token=secret", "git+https://example.org:8443/b.git"],
    ["git@github.com:a/b.git", "git+https://github.com/a/b.git"],
    ["git://example.org/b", "git://example.org/b"],
  ])("of %s is at %s", (remote, address) => {
    const { folder, first } = cloneOf(remote);
    expect(ownOrigin(folder)).toEqual({ version: 1, address, commit: first });
  });

  test.each(["/srv/b.git", "../b", "file:///srv/b", "C:\\b", "ssh://git@example.org/b"])(
    "of %s is out of another machine's reach",
    (remote) => expect(ownOrigin(cloneOf(remote).folder)).toEqual({ version: 1, obstacle: expect.any(String) }),
  );

  test("with changes of its own is not what its remote holds", () => {
    const { folder, commit } = cloneOf("https://example.org/b.git");
    writeFiles(folder, { file: "2" });
    expect(ownOrigin(folder).obstacle).toContain("uncommitted");
    commit({});
    expect(ownOrigin(folder).obstacle).toContain("not pushed");
  });
});

test("an installed copy knows what npm said while it installed from git", () => {
  const root = scratch();
  expect(ownOrigin(root).obstacle).toBeDefined();
  const record = originToRecord(root, { _PACOTE_NO_PREPARE_: "git+https://secret@example.org/b.git#1234" });
  expect(record).toMatchObject({ address: "git+https://example.org/b.git", commit: "1234" });
  writeFiles(root, { "dist/origin.json": JSON.stringify(record) });
  expect([originToRecord(root, {}), ownOrigin(root)]).toEqual([record, record]);
});
