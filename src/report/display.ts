/** Where progress goes. */
export interface Display {
  /** Rows can be changed in place, so there is no need of a line for each step. */
  readonly isLive: boolean;
  /** Stays on the screen. */
  print(text: string): void;
  /** Shows what is at work. No `text` takes the row away. */
  setRow(key: string, text?: string): void;
  close(): Promise<void>;
}

export function plainDisplay(print: (text: string) => void): Display {
  return { isLive: false, print, setRow: () => {}, close: async () => {} };
}
