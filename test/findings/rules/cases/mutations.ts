/** The ways to spoil one member of a valid call, and the implicit rule that each breaks. */
import { commands, type Field } from "../../../support/generated/layouts.ts";
import { type Device, type Fields, VK, WILD } from "../../../support/index.ts";
import { isOperand } from "../../../support/script/assembler.ts";
import { layoutOf, type Value } from "../../../support/script/encoder.ts";
import type { Twin } from "../twins.ts";

export interface Mutation {
  /** The rules that it may break. Those that exist are the ones that it does. */
  ids: string[];
  path: string;
  note: string;
  value(twin: Twin): Value;
}

/** A declared struct that extends nothing. */
const STRANGER = "VkEventCreateInfo";
const UNDEFINED_ENUM = 0x7fff_0003;

const creators: Record<string, (d: Device) => Value> = {
  VkSemaphore: (d) => d.binary(),
  VkFence: (d) => d.fence(),
  VkCommandBuffer: (d) => d.commandBuffer(),
  VkDeviceMemory: (d) => d.keyedMutex(),
  VkSwapchainKHR: (d) => d.swapchain().handle,
};

function destroyed(d: Device, type: string): Value {
  const object = creators[type](d);
  if (isOperand(object)) d.destroy(object);
  return object;
}

function* ofScalar(
  owner: string,
  { name, type, category, elementSize }: Field,
  path: string,
  optional: boolean,
  valid: Value,
): Generator<Mutation> {
  const ids = [`${owner}-${name}-parameter`];
  if (category === "handle") {
    yield { ids, path, note: "never created", value: () => WILD };
    if (!optional) yield { ids, path, note: "null", value: () => 0 };
    if (type in creators) {
      yield { ids, path, note: "destroyed", value: ({ d }) => destroyed(d, type) };
      const parentIds = [`${owner}-${name}-parent`, `${owner}-commonparent`];
      yield { ids: parentIds, path, note: "of another device", value: ({ peer }) => creators[type](peer()) };
    }
  } else if (category === "enum") {
    yield { ids, path, note: "no such value", value: () => UNDEFINED_ENUM };
  } else if (category === "bitmask") {
    const bit = 1n << BigInt(8 * elementSize - 2);
    yield {
      ids: [...ids, `${owner}-${name}-zerobitmask`],
      path,
      note: "no such bit",
      value: () => bit | BigInt(Number(valid ?? 0)),
    };
  } else {
    yield { ids: [`${owner}-${name}-arraylength`], path, note: "zero", value: () => 0 };
  }
}

function* ofChain(owner: string, chain: Fields, path: string): Generator<Mutation> {
  yield {
    ids: [`${owner}-pNext-pNext`],
    path,
    note: "a struct that does not belong",
    value: () => [chain, { [STRANGER]: {} }],
  };
  const [first] = Object.entries(chain);
  if (first)
    yield {
      ids: [`${owner}-sType-unique`],
      path,
      note: "a struct twice",
      value: () => [chain, Object.fromEntries([first])],
    };
  for (const [type, fields] of Object.entries(chain)) {
    const members = layoutOf(type).members.filter(({ name }) => name !== "sType" && name !== "pNext");
    yield* ofMembers(type, members, fields as Fields, `${path}<${type}>.`);
  }
}

function* ofPointer(owner: string, field: Field, value: Value, path: string): Generator<Mutation> {
  const { name, type, category, optional, length } = field;
  if (length && !Array.isArray(value)) return;
  const ids = [`${owner}-${name}-parameter`];
  if (!optional) yield { ids, path, note: "null", value: () => 0 };
  // What a void* points to is not the specification's business.
  if (type !== "void") yield { ids, path, note: "unreadable", value: () => WILD };
  if (name === "pAllocator")
    yield { ids: [`${owner}-${name}-null`], path, note: "not null", value: ({ p }) => p.allocator() };
  if (Array.isArray(value)) {
    if (category === "struct") yield* ofMembers(type, layoutOf(type).members, value[0], `${path}[0].`);
    else if (category !== "primitive" && name !== "pResults")
      yield* ofScalar(owner, field, `${path}[0]`, owner.includes("PresentFence"), value[0]);
  } else if (category === "struct" && value !== undefined && !isOperand(value)) {
    yield* ofMembers(type, layoutOf(type).members, value as Fields, `${path}->`);
  }
}

function* ofMembers(owner: string, members: readonly Field[], fields: Fields, prefix: string): Generator<Mutation> {
  for (const member of members) {
    const [path, value] = [prefix + member.name, fields[member.name]];
    if (member.name === "sType") {
      yield {
        ids: [`${owner}-sType-sType`],
        path,
        note: "another struct's",
        value: () => VK.STRUCTURE_TYPE_EVENT_CREATE_INFO,
      };
    } else if (member.name === "pNext") yield* ofChain(owner, (value ?? {}) as Fields, path);
    else if (member.pointers > 0) yield* ofPointer(owner, member, value, path);
    else yield* ofScalar(owner, member, path, member.optional, value);
  }
}

export function mutationsOf(command: string, parameters: Fields): Mutation[] {
  return [...ofMembers(command, commands[command].parameters, parameters, "")];
}
