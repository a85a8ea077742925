/** Writes, for each captured command, the handles among its arguments, and which of them are externally synchronized. */

import { isCommand } from "./declarations.ts";
import { canonical, commandOf, type Registry, typeOf } from "./registry.ts";
import { distinctRecords, type Field, type Wire } from "./wire.ts";

const TYPES = `export interface HandleUse {
  /** The handle's type. \`objectType\` means that the member of that name, beside the handle, tells it. */
  readonly type: string;
  /** The way from the call's parameters to the handle. \`[]\` stands for each element of an array. */
  readonly path: string;
  /** No other thread may use the object during the call. */
  readonly exclusive: boolean;
  /** The object is not the one at \`path\`, but each of its queues, or its command pool. */
  readonly through?: "queues" | "pool";
}
`;

interface Use {
  type: string;
  path: string;
  exclusive: boolean;
  through?: string;
}

/** The registry names the implied objects in prose only. */
const IMPLIED: readonly (readonly [RegExp, Omit<Use, "path" | "exclusive">])[] = [
  [/VkQueue objects .*?pname:(\w+)/, { type: "VkQueue", through: "queues" }],
  [/VkCommandPool that pname:(\w+)/, { type: "VkCommandPool", through: "pool" }],
];

function usesIn(registry: Registry, wire: Wire, fields: readonly Field[], prefix: string): Use[] {
  return fields.flatMap(({ member, shape }): Use[] => {
    const { name, type, externsync } = member;
    const path = prefix + name + ("length" in shape ? "[]" : "");
    if (externsync?.endsWith("->objectHandle")) return [{ type: "objectType", path: externsync, exclusive: true }];
    if ("struct" in shape) {
      const inner = wire.structs.get(shape.struct)?.fields ?? [];
      return usesIn(registry, wire, inner, path + (shape.kind === "struct" ? "->" : "."));
    }
    if (shape.kind === "probe" || typeOf(registry, type)?.category !== "handle") return [];
    // "maybe" leaves the condition to the specification's text. Only that of queues is known here.
    const exclusive = externsync === "true" || (externsync === "maybe" && type === "VkQueue");
    return [{ type: canonical(registry, type), path, exclusive }];
  });
}

function impliedUses(phrases: readonly string[]): Use[] {
  return phrases.flatMap((phrase) =>
    IMPLIED.flatMap(([pattern, use]) => {
      const path = pattern.exec(phrase)?.[1];
      return path === undefined ? [] : [{ ...use, path, exclusive: true }];
    }),
  );
}

export function handleUses(registry: Registry, wire: Wire): string {
  const commands = distinctRecords(wire).filter(({ name }) => isCommand(name) && name.startsWith("vk"));
  const rows = commands.map(({ name, fields }) => {
    const uses = [...usesIn(registry, wire, fields, ""), ...impliedUses(commandOf(registry, name).impliedExternsync)];
    return `  ${name}: () => ${JSON.stringify(uses)},\n`;
  });
  return `${TYPES}\nexport const handleUses: Readonly<Record<string, () => readonly HandleUse[]>> = {\n${rows.join("")}};`;
}
