import { createInterface } from "node:readline";

/** Asks the user to accept a licence. Without a terminal, the answer is no. */
export async function askConsent(licence: string, signal: AbortSignal): Promise<boolean> {
  const { stdin, stderr } = process;
  if (!stdin.isTTY || !stderr.isTTY) return false;
  stderr.write(`These files come under Microsoft's licence: ${licence}\nDo you accept it? [y/N] `);
  const lines = createInterface({ input: stdin, terminal: false, signal });
  const { value = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return /^y(?:es)?$/i.test(value.trim());
}
