/** Writes the constants and names of the enums that records hold. */

import { canonical, enumOf, type Registry, structureType, typeOf } from "./registry.ts";
import type { Wire } from "./wire.ts";

/** Enums that the checker needs although no captured member has their type. */
const EXTRA = ["VkResult", "VkQueueFlagBits"];

/** A literal of type U64. */
export function literal(value: bigint): string {
  return value > BigInt(Number.MAX_SAFE_INTEGER) ? `${value}n` : `${value}`;
}

/** The enum that names the values or bits of a type. */
export function enumNameOf(registry: Registry, typeName: string): string | undefined {
  const type = typeOf(registry, typeName);
  if (type?.category === "bitmask") return type.flagBits && canonical(registry, type.flagBits);
  return type?.category === "enum" ? canonical(registry, typeName) : undefined;
}

export function enums(registry: Registry, wire: Wire): string {
  const fields = [...wire.structs.values(), ...wire.records].flatMap((each) => each.fields);
  const used = new Set([...EXTRA, ...fields.flatMap(({ member }) => enumNameOf(registry, member.type) ?? [])]);
  used.delete("VkStructureType");
  const values = (name: string): [string, bigint][] => [...enumOf(registry, name).values];
  const queueFlags = enumOf(registry, "VkQueueFlagBits").values;
  const stages = enumOf(registry, "VkPipelineStageFlagBits2").values;
  const stageQueues = [...registry.stageQueues].map(([stage, queues]) => {
    const mask = queues.reduce((all, queue) => all | (queueFlags.get(canonical(registry, queue)) ?? 0n), 0n);
    return `  [${literal(stages.get(canonical(registry, stage)) ?? 0n)}, ${mask}],\n`;
  });
  const structNames = [...registry.types.values()].flatMap((type) => {
    const sType = type.category === "struct" ? structureType(registry, type.struct) : undefined;
    return type.category === "struct" && sType !== undefined ? [`${sType}=${type.struct.name}`] : [];
  });
  const [major = 0, minor = 0] = registry.version.split(".").map(Number);
  return [
    ...[...used].flatMap((name) => values(name).map(([key, value]) => `export const ${key} = ${literal(value)};`)),
    "\n/** For each enum, its values and their names. */\nexport const enumValues = {",
    ...[...used].map(
      (name) =>
        `  ${name}: () => ({ ${values(name)
          .map(([key]) => key)
          .join(", ")} }),`,
    ),
    "} as const;\n",
    "/** Pairs of a pipeline stage and the queue flags that support it. A stage that is not here runs on any queue. */",
    `export const stageQueues: readonly (readonly [number | bigint, number])[] = [\n${stageQueues.join("")}];\n`,
    `/** Vulkan ${registry.version}. */\nexport const latestVersion = ${(major << 22) | (minor << 12)};\n`,
    "/** Every extension in the registry, each between two spaces. */",
    `export const extensionNames: string = " ${[...new Set(registry.extensions.map(({ name }) => name))].join(" ")} ";\n`,
    "/** `sType=struct` for every struct in the registry, one a line. It is text so that loading it costs nothing. */",
    `export const structNames: string = \`${structNames.join("\n")}\`;`,
  ].join("\n");
}
