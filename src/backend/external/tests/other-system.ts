// Many projects ship two build systems, and keep their tests in only one.

import { join } from "node:path";
import { kindOfBuildFile } from "../../../project/build-systems.ts";
import { TESTS_FOLDER } from "../../../project/files/build-dir.ts";
import { type ConfiguredBuild, configureExternal, publishCompileCommands } from "../configure.ts";
import type { ExternalBuild } from "../model.ts";
import { otherBuildFile } from "./no-tests.ts";
import { type TestSearch, withTestsOn } from "./test-options.ts";

/** Looks behind the project's options, and then in its other build system, which gets a folder of its own. */
export async function findTests(plain: ConfiguredBuild): Promise<TestSearch> {
  const search = await withTestsOn(plain);
  const { session } = plain;
  const { request } = session;
  const file = search.hasNone && request.maySwitchSystem ? otherBuildFile(session) : undefined;
  const kind = file && kindOfBuildFile(file);
  if (!kind) return search;
  session.note(`testing with --file ${file}, since the project has no tests in its ${request.kind} build`);
  publishCompileCommands(session);
  const supplied = (await request.supplier?.requestFor("tests")) ?? request;
  const other: ExternalBuild = {
    ...supplied,
    kind,
    options: [],
    folder: join(request.folder, `${TESTS_FOLDER}-${kind}`),
  };
  return withTestsOn(await configureExternal(other));
}
