import type { TaskList } from "./task-list.ts";

/** Where progress goes. */
export interface Display {
  /** True if rows can be updated in place, so that a line need not be printed for each action. */
  readonly isLive: boolean;
  /** Prints text that stays on the screen. */
  print(text: string): void;
  /** Shows a row for work in progress. Omit `text` to remove the row. */
  setRow(key: string, text?: string): void;
  close(): Promise<void>;
}

export function plainDisplay(print: (text: string) => void): Display {
  return { isLive: false, print, setRow: () => {}, close: async () => {} };
}

/** Work that ends within this time shows no task list, which saves loading listr2. */
const DELAY_MS = 250;
const REFRESH_MS = 100;

export function liveDisplay(stream: NodeJS.WriteStream, isColoured: boolean): Display {
  const rows = new Map<string, string>();
  let list: TaskList | undefined;
  let opening: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;
  const refresh = (): void => {
    timer = undefined;
    opening ??= import("./task-list.ts").then(async ({ openTaskList }) => {
      list = await openTaskList(stream, isColoured);
      list.show([...rows.values()]);
    });
    list?.show([...rows.values()]);
  };
  return {
    isLive: true,
    print: (text) => void (list ? list.printAbove(text) : stream.write(text)),
    setRow(key, text) {
      if (text === undefined) rows.delete(key);
      else rows.set(key, text);
      timer ??= setTimeout(refresh, opening ? REFRESH_MS : DELAY_MS);
    },
    async close() {
      clearTimeout(timer);
      await opening;
      await list?.close();
      [list, opening, timer] = [undefined, undefined, undefined];
      rows.clear();
    },
  };
}
