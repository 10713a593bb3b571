// A project's profile that extends no other needs only a triple. This works out the rest of its facts.

import * as z from "zod";
import { expression, word } from "../project/schema/primitives.ts";
import { readShipped } from "../project/yaml/shipped.ts";
import type { Witness } from "../system/witness.ts";
import { type ProfileData, profileSchema } from "./schema.ts";

export const knownTriplesSchema = z.strictObject({
  systems: z.array(z.strictObject({ match: expression, facts: profileSchema })),
  processors: z.array(z.strictObject({ match: expression, arch: word, machine: z.number(), qemuCpu: word.optional() })),
});

/** The profile that lies below `own`. One that states all its facts itself gets none, and so means what it says. */
export function profileOfTriple(own: ProfileData, witness: Witness): ProfileData | undefined {
  if (own.triple === undefined || (own.os && own.arch && own.abi && own.format && own.toolchains.length > 0))
    return undefined;
  const triple = own.triple.toLowerCase();
  const [cpu = "", ...rest] = triple.split("-");
  const { systems = [], processors = [] } = readShipped("profiles/triples", "known", knownTriplesSchema, witness) ?? {};
  const system = systems.find(({ match }) => new RegExp(`-(?:${match})$`).test(triple));
  const processor = processors.find(({ match }) => new RegExp(`^(?:${match})$`).test(cpu));
  const name = rest.at(-1)?.replace(/[\d.]+$/, "") || "baremetal";
  const facts = { os: name, abi: name, format: "elf", ...system?.facts };
  const base = profileSchema.parse({
    arch: processor?.arch ?? cpu,
    machine: (own.format ?? facts.format) === "elf" ? processor?.machine : undefined,
    tripleCpu: processor?.match,
    tripleSystem: system?.match,
    vars: { cpu, ...(processor?.qemuCpu && { qemuCpu: processor.qemuCpu }) },
    toolchains: own.sysroot === undefined ? [] : { name: "clang", hosts: "*", driver: "llvm-own-sysroot" },
  });
  return { ...facts, ...base, platform: { hasDebianPackages: false, ...(!system && { isUnix: true }) } };
}
