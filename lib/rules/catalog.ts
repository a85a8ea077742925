/** Every rule that the project answers for, checked or not, and our own. */
import { type ScopeEntry, scope } from "../generated/scope.ts";
import { type Demand, implicitRules } from "../generated/walk.ts";
import type { Rule } from "../judge/rule.ts";
import type { Severity } from "../report/finding.ts";
import { builtinRules } from "./builtin.ts";
import { unobservableMemoryRules } from "./unobservable-memory.ts";

export interface CatalogEntry {
  id: string;
  status: "checked" | "unobservable";
  /** Why it cannot be observed. */
  reason?: string;
  severity: Severity;
  summary: string;
  fix: string;
  url?: string;
  kind: "explicit" | "implicit" | "own";
  group?: ScopeEntry["group"];
}

type Text = Pick<CatalogEntry, "summary" | "fix">;

const implicitTexts: Record<Demand, (member: string) => Text> = {
  sType: () => ({ summary: "sType must name the struct.", fix: "Set sType when the struct is declared." }),
  chain: () => ({
    summary: "The pNext chain must end, and hold only structs that extend this one.",
    fix: "Zero each struct before filling it in, keep chained structs alive until the call, and chain each to the struct that it extends.",
  }),
  unique: () => ({
    summary: "The pNext chain can hold each type of struct once.",
    fix: "Merge the two structs, or remove one.",
  }),
  pointer: (member) => ({
    summary: `${member} must point to memory that holds what the call will read or write.`,
    fix: "Check the pointer, its count, and that the memory lives until the call returns.",
  }),
  handle: (member) => ({
    summary: `${member} must be a live handle of the right type.`,
    fix: "Look for a handle that is uninitialized, or that has been destroyed.",
  }),
  parent: () => ({
    summary: "The handles of one call must belong to one device.",
    fix: "Use each object only with the device that created it. To share a semaphore or fence, export and import it.",
  }),
  enum: (member) => ({
    summary: `${member} must be one value of its enum.`,
    fix: "Set it to exactly one of the enum's values.",
  }),
  flags: (member) => ({
    summary: `${member} can hold only bits of its enum.`,
    fix: "Initialize it, and use only this enum's bits.",
  }),
  zero: (member) => ({ summary: `${member} is reserved, and must be 0.`, fix: "Set it to 0." }),
  positive: (member) => ({
    summary: `${member} must be at least 1.`,
    fix: "Leave the call, or the struct, out when there is nothing to pass.",
  }),
  null: (member) => ({ summary: `${member} must be null.`, fix: "Pass null." }),
  "non-null": (member) => ({
    summary: `${member} must not be null.`,
    fix: "Check that the call which made it has succeeded.",
  }),
};

const SCI_SYNC_VALUE = {
  summary: "The values of a semaphore with a SciSync payload must come from NvSciSync.",
  fix: "Take the value from the NvSciSyncFence, with NvSciSyncFenceExtractFence.",
  reason: "A value does not show how the application came by it.",
};

const PHYSICAL_DEVICE = {
  ...implicitTexts.handle("physicalDevice"),
  reason: "The loader follows a physical device's handle before any layer is called.",
};

const unobservable: Record<string, Text & { reason: string }> = {
  "VUID-VkSemaphoreSignalInfo-semaphores-05125": SCI_SYNC_VALUE,
  "VUID-VkSemaphoreWaitInfo-pSemaphores-05124": SCI_SYNC_VALUE,
  "VUID-VkSemaphoreSubmitInfoKHR-semaphore-05094": SCI_SYNC_VALUE,
  "VUID-vkGetPhysicalDeviceSciSyncAttributesNV-physicalDevice-parameter": PHYSICAL_DEVICE,
  "VUID-vkGetPhysicalDeviceSciBufAttributesNV-physicalDevice-parameter": PHYSICAL_DEVICE,
  "VUID-vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV-physicalDevice-parameter": PHYSICAL_DEVICE,
  ...unobservableMemoryRules,
};

const CHAINED_S_TYPE = {
  ...implicitTexts.sType(""),
  reason:
    "The struct occurs only in pNext chains, where its sType is what identifies it. With another sType it is another struct, which the chain's own rule reports.",
};

function urlOf({ id, api }: ScopeEntry): string {
  if (api === "vulkansc") return `https://registry.khronos.org/VulkanSC/specs/1.0-extensions/html/vkspec.html#${id}`;
  return `https://docs.vulkan.org/refpages/latest/refpages/source/${id.split("-")[1]}.html#${id}`;
}

const written = new Map(builtinRules.map((rule) => [rule.id, rule]));

function entryOf(entry: ScopeEntry): CatalogEntry {
  const { id, kind, group } = entry;
  const common = { severity: "error", url: urlOf(entry), kind, group } as const;
  const missing = unobservable[id] ?? (id.endsWith("-sType-sType") && !implicitRules[id] ? CHAINED_S_TYPE : undefined);
  if (missing) return { id, status: "unobservable", ...missing, ...common };
  const demand = implicitRules[id];
  const text = written.get(id) ?? (demand && implicitTexts[demand](id.split("-")[2] ?? ""));
  if (text === undefined) throw new Error(`${id} is in scope, but is neither checked nor listed as unobservable.`);
  return { id, status: "checked", summary: text.summary, fix: text.fix, ...common };
}

function ownEntryOf({ id, severity, summary, fix }: Rule): CatalogEntry {
  return { id, status: "checked", severity, summary, fix, kind: "own" };
}

const ownRules = builtinRules.filter(({ id }) => !id.startsWith("VUID-"));

export function catalogIds(): string[] {
  return [...scope, ...ownRules].map(({ id }) => id);
}

/** The engine calls this at its first finding, so that a clean run does not wait for it. */
export function makeCatalog(): CatalogEntry[] {
  return [...scope.map(entryOf), ...ownRules.map(ownEntryOf)];
}

// The mark lets the bundle of the layer's own checker leave this out.
export const catalog: readonly CatalogEntry[] = /* @__PURE__ */ makeCatalog();
