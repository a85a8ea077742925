/** What the rules on shared memory's handles have in common. */
import { enumName } from "../capture/names.ts";
import { hex } from "../common/hex.ts";
import type { Call } from "../core/call.ts";
import type { Origin } from "../core/origins.ts";
import type { VkMemoryAllocateInfo } from "../generated/types.ts";
import type { Device } from "../vulkan/state/device.ts";
import {
  type ImportRequest,
  type MemoryHandle,
  type MemoryTransport,
  requestIn,
  TYPES_OF,
} from "../vulkan/state/memory-info.ts";
import { DeviceMemoryExport } from "../vulkan/state/memory-registry.ts";
import { defineRule, type Rule, type RuleContext } from "./rule.ts";
import type { Fault } from "./transfer-rule.ts";

export interface Text {
  summary: string;
  fix: string;
}

export interface TracedImport extends ImportRequest {
  readonly info: VkMemoryAllocateInfo;
  readonly call: Call;
  readonly device: Device;
  readonly origin: Origin | undefined;
  /** The origin, if Vulkan allocated the memory in our sight and exported it as this handle type. */
  readonly exported: DeviceMemoryExport | undefined;
  /** The path of a member of the struct that asks for the import. */
  at(member: string): string;
}

export function typeName(handleType: number): string {
  return enumName("VkExternalMemoryHandleTypeFlagBits", handleType);
}

export function memberOf({ transport, handle, name }: MemoryHandle): string {
  if (transport === "descriptor") return "fd";
  if (transport === "host") return "pHostPointer";
  return handle === 0 && name !== null ? "name" : "handle";
}

/** The subject of a sentence. */
export function describeHandle(given: MemoryHandle): string {
  const member = memberOf(given);
  if (member === "fd") return `Descriptor ${given.handle}`;
  if (member === "name") return `The name "${given.name}"`;
  return `The ${member === "handle" ? "handle" : "pointer"} ${hex(given.handle)}`;
}

export function hasOwnType({ transport, handleType }: MemoryHandle): boolean {
  return (TYPES_OF[transport] as readonly number[]).includes(handleType);
}

/** Undefined if the handle type is one of those that the transport is for. */
export function wrongType(transport: MemoryTransport, handleType: number): string | undefined {
  const allowed: readonly number[] = TYPES_OF[transport];
  if (allowed.includes(handleType)) return undefined;
  const names =
    transport === "win32" ? "that of an NT handle or a global share handle" : allowed.map(typeName).join(" or ");
  return `The handle type is ${typeName(handleType)}, but must be ${names}.`;
}

export function wasExportedAs({ object, handleTypes }: DeviceMemoryExport, handleType: number): boolean {
  return (handleTypes & handleType) !== 0 || object.exports?.has(handleType) === true;
}

/** Undefined unless the open call asks for exactly one import. */
export function traceImport(info: VkMemoryAllocateInfo, call: Call): TracedImport | undefined {
  const { device } = call;
  if (info.pNext.length === 0 || device === undefined) return undefined;
  const [request, another] = info.pNext.flatMap((entry) => requestIn(entry) ?? []);
  if (request === undefined || another !== undefined) return undefined;
  const origin = hasOwnType(request) ? call.process.memoryRegistry.originOf(request, call) : undefined;
  // Memory that was itself imported does not show how its payload was allocated.
  const allocated = origin instanceof DeviceMemoryExport && origin.object.importType === 0;
  const exported = allocated && wasExportedAs(origin, request.handleType) ? origin : undefined;
  return { ...request, info, call, device, origin, exported, at: (member) => `pNext<${request.struct}>.${member}` };
}

/** A fault's member is a path from the VkMemoryAllocateInfo. */
export function allocationRule(
  id: string,
  text: Text,
  check: (info: VkMemoryAllocateInfo, context: RuleContext) => Fault | false | undefined,
): Rule {
  return defineRule({
    id,
    ...text,
    on: {
      VkMemoryAllocateInfo(info, context) {
        const fault = check(info, context);
        if (fault) context.report(...fault);
      },
    },
  });
}

/** One check of imports, under an id for each transport that it applies to. */
export function importRules(
  ids: Partial<Record<MemoryTransport, string>>,
  text: Text,
  check: (traced: TracedImport, context: RuleContext) => Fault | false | undefined,
): Rule[] {
  return [...new Set(Object.values(ids))].map((id) =>
    allocationRule(id, text, (info, context) => {
      const traced = traceImport(info, context.call);
      return traced && ids[traced.transport] === id && check(traced, context);
    }),
  );
}
