import { posix } from "node:path";
import type { Files } from "../files.ts";
import { withEntries } from "./json-list.ts";

/** The name prefix of the entries that Crossway manages. */
const PREFIX = "Crossway: ";
const FIRST_PORT = 23_450;
const FOLDER = `\${workspaceFolder}`;

export interface EditorTarget {
  name: string;
  config: string;
  /** The options that choose it. */
  options: string[];
  /** Its build folder, from the root. */
  folder: string;
  canDebug: boolean;
  /** With their paths from the root. */
  programs: { name: string; path: string }[];
}

/** VS Code has no escape for `${`, but an unset variable between the two signs comes out empty. */
function plain(text: string): string {
  return text.replaceAll("${", `$\${env:CROSSWAY_NOTHING}{`);
}

function inRoot(path: string): string {
  return posix.isAbsolute(path) ? plain(path) : `${FOLDER}/${plain(path)}`;
}

/** gcc's and clang's messages. VS Code's own `$gcc` comes only with an extension. */
const PROBLEMS = {
  owner: "crossway",
  fileLocation: ["autoDetect", FOLDER],
  pattern: {
    regexp: String.raw`^(.+?):(\d+):(\d+): (?:fatal )?(warning|error): (.*)$`,
    ...{ file: 1, line: 2, column: 3, severity: 4, message: 5 },
  },
};

/** A process is given its arguments as they are, with no shell between. */
function task(title: string, args: readonly string[], more: object): Record<string, unknown> {
  const start = { type: "process", command: "build", args: args.map(plain), options: { cwd: FOLDER } };
  return { label: PREFIX + title, ...start, problemMatcher: PROBLEMS, ...more };
}

/** `read` gives what a file holds now. */
export function vscodeFiles(targets: readonly EditorTarget[], read: (name: string) => string): Files {
  const tasks: object[] = [];
  const launches: object[] = [];
  for (const { name, config, options, folder, programs, canDebug } of targets) {
    const where = `(${name}, ${config})`;
    tasks.push(
      task(`compile ${where}`, ["compile", ...options], { group: "build" }),
      task(`test ${where}`, ["test", ...options], { group: "test" }),
      task(`clean ${where}`, ["clean", ...options.slice(0, 4)], {}),
    );
    for (const program of programs) {
      const port = String(FIRST_PORT + launches.length);
      const title = `${program.name.replaceAll("${", "$ {")} ${where}`;
      const background = { activeOnStart: true, beginsPattern: "^$^", endsPattern: "^Waiting for a debugger on " };
      const serve = task(`serve ${title}`, ["debug", program.name, ...options, "--listen", port], {
        isBackground: true,
        hide: true,
        problemMatcher: { ...PROBLEMS, background },
      });
      tasks.push(task(`run ${title}`, ["run", program.name, ...options], {}));
      if (!canDebug) continue;
      tasks.push(serve);
      launches.push({
        name: PREFIX + title,
        type: "cppdbg",
        request: "launch",
        preLaunchTask: serve.label,
        program: inRoot(program.path),
        cwd: FOLDER,
        MIMode: "gdb",
        miDebuggerPath: inRoot(`${folder}/debug/gdb`),
        miDebuggerServerAddress: `127.0.0.1:${port}`,
        setupCommands: [{ text: `source ${inRoot(`${folder}/debug/${posix.basename(program.path)}.gdb`)}` }],
      });
    }
  }
  const lists = [
    { file: "tasks.json", version: "2.0.0", key: "tasks", nameKey: "label", entries: tasks },
    { file: "launch.json", version: "0.2.0", key: "configurations", nameKey: "name", entries: launches },
  ];
  return Object.fromEntries(
    lists.map((list) => [list.file, withEntries(read(list.file), { ...list, prefix: PREFIX })]),
  );
}
