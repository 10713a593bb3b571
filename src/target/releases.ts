import { merge } from "../system/merge.ts";
import type { ToolchainOffer, ToolchainRoute } from "./model.ts";
import type { Addition, ToolchainRouteData } from "./schema.ts";

/** Each list that the release gives replaces the feature's own. */
function changed(feature: Addition, changes: Addition | undefined): Addition {
  const given = Object.entries(changes ?? {}).filter(([, value]) => !Array.isArray(value) || value.length > 0);
  return { ...feature, ...Object.fromEntries(given), packages: { ...feature.packages, ...changes?.packages } };
}

/** The other releases of a route's compiler. Each is that route with its own changes. */
export function releaseOffers(route: ToolchainRoute, releases: ToolchainRouteData["releases"] = {}): ToolchainOffer[] {
  return Object.entries(releases).map(([name, { lacks, hosts = route.hosts, ...changes }]) => {
    const load = (): ToolchainRoute => {
      const features = Object.entries(route.features).map(([key, one]) => [key, changed(one, changes.features[key])]);
      const whole = { ...merge(route, changes as ToolchainRoute), features: Object.fromEntries(features) };
      const isKnown = (flag: string): boolean => !lacks.includes(flag);
      const tools = Object.entries(whole.tools).filter(([tool]) => isKnown(tool));
      const [ldflags, lenientFlags] = [whole.ldflags.filter(isKnown), whole.lenientFlags?.filter(isKnown)];
      return { ...whole, name, hosts, ldflags, lenientFlags, tools: Object.fromEntries(tools) };
    };
    return { name, hosts, auto: false, isRelease: true, load };
  });
}
