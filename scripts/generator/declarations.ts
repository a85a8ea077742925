/** Finds the types that the selection needs, each after the types that it uses. */

import { canonical, commandOf, type Member, type Registry, type TypeInfo } from "./registry.ts";
import { chained, declaredOnly, records } from "./selection.ts";

export interface Declarations {
  types: Map<string, TypeInfo>;
  /** Vulkan commands, under the names that the selection gives. */
  commands: string[];
}

/** Whether it is a command of Vulkan. */
export function isCommand(name: string): boolean {
  return name.startsWith("vk");
}

function usedTypes(type: TypeInfo): string[] {
  if (type.category === "struct") return type.struct.members.map((member) => member.type);
  if (type.category === "funcpointer") return type.signature.parameters.map((parameter) => parameter.type);
  return type.category === "bitmask" && type.flagBits ? [type.flagBits] : [];
}

export function collectDeclarations(registry: Registry): Declarations {
  const types = new Map<string, TypeInfo>();
  const seen = new Set<string>();
  const need = (used: string): void => {
    const name = canonical(registry, used);
    const type = registry.types.get(name);
    if (!type || seen.has(name)) return;
    seen.add(name);
    usedTypes(type).forEach(need);
    types.set(name, type);
  };
  ["VkResult", "PFN_vkVoidFunction", ...chained].forEach(need);
  for (const name of [...records, ...declaredOnly]) {
    if (registry.types.has(canonical(registry, name))) need(name);
    else for (const parameter of commandOf(registry, name).parameters) need(parameter.type);
  }
  return { types, commands: [...records, ...declaredOnly].filter(isCommand) };
}

export function parameterList(parameters: readonly Member[]): string {
  return parameters.map((parameter) => parameter.declaration).join(", ");
}

const PRIMITIVE_SIZES: Readonly<Record<string, number>> = {
  char: 1,
  uint8_t: 1,
  uint16_t: 2,
  int: 4,
  float: 4,
  int32_t: 4,
  uint32_t: 4,
  VkBool32: 4,
  VkFlags: 4,
  DWORD: 4,
};

/** The size in bytes of any type but a struct, on a 64-bit machine. */
export function scalarSize(registry: Registry, name: string): number {
  const type = registry.types.get(canonical(registry, name));
  if (type?.category === "enum") return type.enum.bits / 8;
  return PRIMITIVE_SIZES[type?.category === "bitmask" ? type.base : name] ?? 8;
}
