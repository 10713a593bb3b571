// Finds the option behind which a project keeps its tests, and configures a second build folder with it turned on.
// The first stays as `compile` has it, so that neither command undoes the other's work.

import { join } from "node:path";
import { TESTS_FOLDER } from "../../../project/files/build-dir.ts";
import { readRecord, writeIfChanged } from "../../../system/files.ts";
import { sha256 } from "../../../system/hash.ts";
import { type ConfiguredBuild, configureExternal, publishCompileCommands } from "../configure.ts";
import type { ProjectOption } from "../model.ts";
import { conditionOnCross } from "./no-tests.ts";

/** One option may reveal the next. Each costs a configure run. */
const MOST_OPTIONS = 4;

const TEST_WORD = /^(?:build|enable)?(?:unit|self|reg(?:ression)?|[uc])?test(?:s|ing|suites?)?$/;
const VERB = /^(?:build|enabled?|with|compile|include|make|run|use)$/;
const NEGATION = /^(?:no|disable|without|skip|omit)$/;
const FILLER = /^(?:unit|suite|all|the|option|opt|programs?|apps?|cases|regression|self|and|examples?)$/;
/** Tests that a user would not expect from a plain `build test`, and options that only say how tests are built. */
const UNWANTED =
  /fuzz|bench|perf|install|valgrind|memcheck|cover|saniti[sz]|^[atm]san$|^ubsan$|^long|^slow|expensive|^huge$|^large$|^speed$|^live$|stress|network|online|internet|download|fetch|^system$|^external$|cuda|gpu|manual|interactive|^root$|werror|warning|verbose|^debug$|^only$/;
const DESCRIBES_TESTS = /^(?:build|enable|compile|include)s? (?:(?:the|all|building|of|with|unit|regression) )*test/i;

function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .filter(Boolean);
}

interface TestSwitch extends ProjectOption {
  /** Its present value is the one that leaves the tests out. */
  hidesTests: boolean;
  /** The lower, the surer it is to be the main switch of the project's tests. */
  rank: number;
}

/** Undefined for an option that is not about the tests. `own` are the words of the project's name. */
function asTestSwitch(option: ProjectOption, own: readonly string[]): TestSwitch | undefined {
  const all = wordsOf(option.name);
  const isOwn = (word: string): boolean => own.some((one) => [one, `lib${one}`].includes(word) || one === `lib${word}`);
  const words = all.slice(all.findIndex((word) => !isOwn(word) || TEST_WORD.test(word)));
  if (words.some((word) => UNWANTED.test(word))) return undefined;
  const isNegated = words.some((word) => NEGATION.test(word));
  const about = { ...option, hidesTests: option.isOn === isNegated };
  const isPlain = (word: string): boolean => [TEST_WORD, VERB, NEGATION, FILLER].some((form) => form.test(word));
  // The main switch may build fuzzers too.
  if (!words.every(isPlain) && /fuzz|^\W*\w+ (?:the )?bench/i.test(option.description)) return undefined;
  if (!words.some((word) => TEST_WORD.test(word))) {
    const isDeveloperMode = /developer_mode$/.test(words.join("_"));
    return !isNegated && (isDeveloperMode || DESCRIBES_TESTS.test(option.description))
      ? { ...about, rank: 3 }
      : undefined;
  }
  // An unknown first word is an abbreviation of the project's name, or the name of a library that it bundles.
  if (words.slice(1).every(isPlain)) return { ...about, rank: isPlain(words[0] ?? "") ? 0 : 1 };
  // As in BUILD_C_TESTS, but not TEST_WITH_THREADS.
  return TEST_WORD.test(words.at(-1) ?? "") && !isNegated ? { ...about, rank: 2 } : undefined;
}

/** The switches among a project's options, the likeliest first. */
export function testSwitches(options: readonly ProjectOption[], projectName = ""): TestSwitch[] {
  const own = [...wordsOf(projectName), wordsOf(projectName).join(""), ...projectName.toLowerCase().split(/[-_ ]/)];
  return options.flatMap((option) => asTestSwitch(option, own) ?? []).sort((a, b) => a.rank - b.rank);
}

/** Whether an argument such as `-DNAME:BOOL=OFF` or `--disable-NAME` is among `args`, or NAME is the word after `-D`. */
export function isSetBy(args: readonly string[], { name }: Pick<ProjectOption, "name">): boolean {
  const stem = (word: string): string =>
    word.replace(/^(?:-[DU]|(?:--)?(?:enable|disable|with|without)-)|[:=].*/gs, "");
  return args.some((word) => stem(word) === stem(name));
}

export interface TestSearch {
  /** The build to go on with. */
  configured: ConfiguredBuild;
  /** The arguments that were tried and gave no test. */
  tried: string[];
  /** It is known that the build has no tests, and that is not the user's doing. */
  hasNone?: boolean;
  /** The option with which the user has turned the tests off. */
  userSetting?: string | undefined;
}

/** What `for-tests.json` keeps, so that a repeated command goes straight to the answer. */
interface SearchRecord {
  format: 1;
  /** Of the options that the search started from. */
  digest: string;
  toggles: string[];
}

export async function withTestsOn(plain: ConfiguredBuild): Promise<TestSearch> {
  const { session } = plain;
  const { request } = session;
  const hidingIn = async ({ driver }: ConfiguredBuild): Promise<TestSwitch[]> => {
    const options = (await driver.projectOptions?.()) ?? [];
    const { name } = options.length > 0 ? await driver.projectIdentity() : {};
    return testSwitches(options, name).filter(({ hidesTests }) => hidesTests);
  };
  const first = await hidingIn(plain);
  // Asking make costs a run of it, and its build system comes last among a project's.
  const isWorthAsking = first.length > 0 || plain.driver.declaredProducts !== undefined;
  if (!isWorthAsking || (await plain.driver.hasTests?.())) return { configured: plain, tried: [] };
  const userSetting = first.find((one) => one.rank < 2 && isSetBy(request.options, one))?.name;
  if (userSetting) return { configured: plain, tried: [], userSetting };
  const place = conditionOnCross(session, plain.adapter);
  const denials = [(place && plain.adapter.crossCondition?.denial) || []].flat();

  publishCompileCommands(session);
  const file = join(request.folder, `${TESTS_FOLDER}.json`);
  const digest = sha256(JSON.stringify([first, request.options, ...denials]));
  const known = readRecord<SearchRecord>(file, 1);
  const toggles = known?.digest === digest ? known.toggles : [];
  const addNext = (switches: readonly TestSwitch[]): boolean => {
    const [sure, unsure] = [switches.filter(({ rank }) => rank < 2), switches.filter(({ rank }) => rank >= 2)];
    const next = [...sure, ...denials, ...unsure].find(
      (one) => !toggles.includes(one.toggle) && !isSetBy(request.options, one),
    );
    return next !== undefined && toggles.length < MOST_OPTIONS && toggles.push(next.toggle) > 0;
  };
  const announce = (): void => {
    const cause = denials.some(({ toggle }) => toggles.includes(toggle))
      ? `${place} leaves the project's tests out of cross builds`
      : "the project's tests are off by default";
    session.note(`testing with ${toggles.join(" ")}, since ${cause}`);
  };
  let goesOn = toggles.length > 0 || addNext(first);
  while (goesOn) {
    const folder = join(request.folder, TESTS_FOLDER);
    const supplied = (await request.supplier?.requestFor("tests")) ?? request;
    const configured = await configureExternal({
      ...supplied,
      kind: request.kind,
      folder,
      options: [...request.options, ...toggles],
    }).catch((error: unknown) => {
      announce();
      throw error;
    });
    writeIfChanged(file, JSON.stringify({ format: 1, digest, toggles }));
    const hiding = await hidingIn(configured);
    if (await configured.driver.hasTests?.()) {
      announce();
      return { configured, tried: [] };
    }
    goesOn = addNext(hiding);
  }
  await request.supplier?.requestFor("plain");
  return { configured: plain, tried: toggles, hasNone: true };
}
