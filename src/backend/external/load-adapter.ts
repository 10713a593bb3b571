import type { AdapterKind } from "../../project/build-systems.ts";
import type { Adapter } from "./adapter.ts";

/** The bundler includes every file that this pattern can match, so no list of adapters is needed here. */
export async function loadAdapter(kind: AdapterKind): Promise<Adapter> {
  const driver: { adapter: Adapter } = await import(`../${kind}/driver.ts`);
  return driver.adapter;
}
