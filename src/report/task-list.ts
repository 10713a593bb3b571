import { DefaultRenderer, Listr, ListrLogger, ProcessOutput } from "listr2";

/** The most rows shown at once. Further rows appear as these become free. */
const ROWS = 16;

export interface TaskList {
  show(titles: readonly string[]): void;
  printAbove(text: string): void;
  close(): Promise<void>;
}

/** By default, listr2 buffers all other output until the list ends. This class turns that off. */
class SharedStderr extends ProcessOutput {
  override hijack(): void {}
  override release(): void {}
}

/**
 * Opens a listr2 list on standard error. listr2 needs all its tasks at the start, so the list has a fixed number of
 * tasks, each of which is visible only while it has a title.
 */
export async function openTaskList(stream: NodeJS.WriteStream, isColoured: boolean): Promise<TaskList> {
  const slots: { title: string }[] = [];
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  let erase = (): void => {};
  class Renderer extends DefaultRenderer {
    override async render(): Promise<void> {
      await super.render();
      erase = (this as unknown as { updater: { clear(): void } }).updater.clear;
    }
  }
  let ready = (): void => {};
  const started = new Promise<void>((resolve) => {
    ready = resolve;
  });
  const hold = (_: unknown, task: { title: string }): Promise<void> => {
    if (slots.push(task) === ROWS) ready();
    return finished;
  };
  const list = new Listr(
    Array.from({ length: ROWS }, () => ({ task: hold })),
    {
      concurrent: true,
      registerSignalListeners: false,
      forceTTY: true,
      renderer: Renderer,
      rendererOptions: {
        clearOutput: true,
        formatOutput: "truncate",
        color: isColoured ? {} : { PENDING: (text) => text ?? "" },
        logger: new ListrLogger({ processOutput: new SharedStderr(stream, stream) }),
      },
    },
  );
  const running = list.run();
  await started;
  return {
    show(titles) {
      for (const [index, slot] of slots.entries()) slot.title = titles[index] ?? "";
    },
    printAbove(text) {
      erase();
      stream.write(text);
    },
    async close() {
      finish();
      await running;
    },
  };
}
