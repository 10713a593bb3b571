import { type Context, createContext, Script } from "node:vm";
import { automatonOf } from "./automaton.ts";
import { errorCode } from "./errors.ts";

/** How long V8's engine, which is far quicker unless it backtracks, has before the automaton takes over. */
const TIMEOUT_MS = 500;

let sandbox: { script: Script; context: Context } | undefined;

/** Whether a regular expression from a project's file occurs in `text`. A runaway match would block signals. */
export function occursIn(source: string, text: string, flags = ""): boolean {
  const expression = new RegExp(source, flags);
  sandbox ??= { script: new Script("test()"), context: createContext() };
  sandbox.context.test = (): boolean => expression.test(text);
  try {
    return sandbox.script.runInContext(sandbox.context, { timeout: TIMEOUT_MS });
  } catch (error) {
    if (errorCode(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    return automatonOf(expression, source)(text);
  }
}
