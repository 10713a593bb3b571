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
