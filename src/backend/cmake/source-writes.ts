interface CmakeCall {
  name: string;
  args: string[];
}

function callsIn(text: string): CmakeCall[] {
  const code = text.replace(/("(?:[^"\\]|\\.)*")|#.*/g, "$1");
  return [...code.matchAll(/^[ \t]*(\w+)[ \t]*\(((?:"(?:[^"\\]|\\.)*"|[^")])*)\)/gms)].map(
    ([, name = "", args = ""]) => ({
      name: name.toLowerCase(),
      args: (args.match(/"(?:[^"\\]|\\.)*"|\S+/gs) ?? []).map((word) => word.replace(/^"|"$/g, "")),
    }),
  );
}

function after(args: readonly string[], keyword: RegExp): string[] {
  return args.filter((_word, at) => keyword.test(args[at - 1] ?? ""));
}

/** The paths that a call may write to. Those of `file()` start from the source folder where they are relative. */
function destinationsOf({ name, args }: CmakeCall): string[] {
  const [first = "", ...rest] = args;
  if (name === "configure_file") return rest.slice(0, 1);
  if (name === "set") return /OUTPUT_(?:DIRECTORY|PATH)|^FETCHCONTENT_BASE_DIR/.test(first) ? rest.slice(0, 1) : [];
  const inSource = (paths: string[]): string[] => paths.map((path) => path.replace(/^(?![$/])/, `\${SOURCE_DIR}/`));
  if (name === "file" && /^(?:WRITE|APPEND)$/.test(first)) return inSource(rest.slice(0, 1));
  if (name === "file" && /^(?:RENAME|REMOVE|TOUCH|MAKE_DIRECTORY)/.test(first)) return inSource(rest);
  if (name === "file" && /^(?:COPY_FILE|CREATE_LINK|DOWNLOAD)$/.test(first)) return inSource(rest.slice(1, 2));
  if (name === "install") return [];
  const named = after(args, /^(?:OUTPUT|OUTPUT_FILE|BYPRODUCTS|DESTINATION|-o|>|\w+_OUTPUT_DIRECTORY\w*)$/);
  // A test or a build step that starts in the source may write there. Asking git for a version does not.
  const isWriter = /test|add_custom_command/.test(name);
  const copied = args.filter((_word, at) => /^copy/.test(args[at - 2] ?? "") && args[at - 3] === "-E");
  const buildsInSource = after(args, /^BUILD_IN_SOURCE$/).some((word) => !/^(?:0|OFF|NO|FALSE)$/i.test(word));
  const subBuild = name === "externalproject_add" ? after(args, buildsInSource ? /^SOURCE_DIR$/ : /^BINARY_DIR$/) : [];
  return [...named, ...copied, ...subBuild, ...(isWriter ? after(args, /^WORKING_DIRECTORY$/) : [])];
}

/** Whether CMake code seems to write into its source tree. A wrong yes only costs a copy. */
export function cmakeWritesToSource(texts: readonly string[]): boolean {
  const calls = texts.flatMap(callsIn);
  const aliases = new Set<string>();
  const isInSource = (path: string): boolean => {
    const variable = /^\$\{([^}]*)\}/.exec(path)?.[1] ?? "";
    return /SOURCE_DIR$|^CMAKE_CURRENT_LIST_DIR$/.test(variable) || aliases.has(variable);
  };
  for (const { name, args } of [...calls, ...calls]) {
    if (name === "set" && isInSource(args[1] ?? "")) aliases.add(args[0] ?? "");
  }
  return calls.flatMap(destinationsOf).some(isInSource);
}
