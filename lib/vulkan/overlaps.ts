/**
 * Whether two calls that are open at once, in two threads, share an object that they must not share.
 *
 * They clash if the registry has both synchronize it externally, or if one ends or replaces the object's contents while
 * the other merely uses it. Other pairs are in common use and do no harm, such as a wait for a fence that is being submitted.
 */
import { enumName } from "../capture/names.ts";
import type { Call } from "../core/call.ts";
import type { ApiObject } from "../core/objects.ts";
import { type HandleUse, handleUses } from "../generated/handle-uses.ts";
import type { U64 } from "../generated/types.ts";
import { objectOf } from "./state/look-up.ts";
import { Fence } from "./state/resources.ts";

export interface Clash {
  /** Where the later call names the object. */
  readonly field: string;
  readonly type: string;
  readonly handle: U64;
  readonly object: ApiObject | undefined;
}

interface Use extends HandleUse {
  /** Members, `[]` and separators. */
  readonly steps: readonly string[];
  readonly destroys: boolean;
  /** It clashes with every other use. */
  readonly replaces: boolean;
}

type Visit = (handle: U64, type: string, indices: readonly number[]) => void;

/** Where the specification's text allows what the registry forbids: only the swapchain's destruction must not overlap. */
const SHARES_SWAPCHAIN = /^vkWaitForPresent/;

function usesOf({ name }: Call): Use[] {
  const uses = handleUses[name]?.() ?? [];
  const target = uses.findLast(({ exclusive, through }) => exclusive && !through);
  return uses.map((use) => ({
    ...use,
    exclusive: use.exclusive && !SHARES_SWAPCHAIN.test(name),
    steps: use.path.match(/\w+|\[\]/g) ?? [],
    destroys: /^vk(Destroy|Free)/.test(name) && (use === target || use.through === "queues"),
    replaces: /^vk(Destroy|Free|Reset|Import)/.test(name) && use === target,
  }));
}

function mayClash(a: Use, b: Use): boolean {
  if (a.type !== b.type && a.type !== "objectType" && b.type !== "objectType") return false;
  return (a.exclusive && b.exclusive) || a.replaces || b.replaces;
}

const suspectPairs = new Map<number, readonly (readonly [Use, Use])[]>();

/** Most pairs of commands have none, and so cost no look at their arguments. */
function suspectsOf(later: Call, earlier: Call): readonly (readonly [Use, Use])[] {
  const key = (later.type.number << 16) | earlier.type.number;
  let pairs = suspectPairs.get(key);
  if (pairs === undefined) {
    const theirs = usesOf(earlier);
    pairs = usesOf(later).flatMap((a) => theirs.filter((b) => mayClash(a, b)).map((b) => [a, b] as const));
    suspectPairs.set(key, pairs);
  }
  return pairs;
}

/** `VK_OBJECT_TYPE_SWAPCHAIN_KHR` gives `VkSwapchainKHR`. */
function typeNameOf(objectType: number): string {
  const words = enumName("VkObjectType", objectType).split("_").slice(3);
  return `Vk${words.map((word) => (/^(KHR|EXT|NV)$/.test(word) ? word : word[0] + word.slice(1).toLowerCase())).join("")}`;
}

function follow(use: Use, holder: unknown, step: number, indices: readonly number[], visit: Visit): void {
  if (!holder) return;
  const member = use.steps[step];
  if (member === undefined) visit(holder as U64, use.type, indices);
  else if (member === "[]") {
    for (const [i, each] of (holder as unknown[]).entries()) follow(use, each, step + 1, [...indices, i], visit);
  } else if (member === "objectHandle") {
    const { objectHandle, objectType } = holder as { objectHandle: U64; objectType: number };
    visit(objectHandle, typeNameOf(objectType), indices);
  } else follow(use, (holder as Record<string, unknown>)[member], step + 1, indices, visit);
}

function eachHandle(use: Use, call: Call, visit: Visit): void {
  if (use.through === "queues") for (const queue of call.device?.queues ?? []) visit(queue.handle, use.type, []);
  else if (use.through === undefined) follow(use, call.arguments, 0, [], visit);
  else {
    follow(use, call.arguments, 0, [], (handle) => {
      const pool = call.process.commandBuffers.get(handle)?.pool;
      if (pool !== undefined) visit(pool.handle, use.type, []);
    });
  }
}

/** Another thread can see the effect of a signal or a submission, and act on it, before that call has come back. */
function mayBeOver({ name, batch }: Call, type: string): boolean {
  if (type === "VkQueue" || type === "VkDevice" || type === "VkSwapchainKHR") return false;
  return name === "vkSignalSemaphore" || (batch !== undefined && (batch.finished || batch.mayHaveBeenSeen));
}

/**
 * The reset of a fence may overlap a wait for it, unless that wait is certainly still going on. Of two threads that wait
 * for one fence, the first to come back often resets it.
 */
function isLateWaiter(earlier: Call, { payload: { signal } }: Fence): boolean {
  return (
    earlier.name === "vkResetFences" || signal === undefined || signal.batch.finished || signal.batch.mayHaveBeenSeen
  );
}

function isExcused({ type, handle, object }: Clash, ours: Use, theirs: Use, later: Call, earlier: Call): boolean {
  // The driver may have given the handle to a new object already.
  if (theirs.destroys && !theirs.through && object?.destroyer !== earlier) return true;
  const isReset = later.name === "vkResetFences" || earlier.name === "vkResetFences";
  if (isReset && ours.exclusive !== theirs.exclusive && object instanceof Fence && isLateWaiter(earlier, object))
    return true;
  if (type !== "VkQueue") return mayBeOver(earlier, type);
  return !ours.destroys && !theirs.destroys && earlier.process.queues.get(handle)?.locksItself !== false;
}

/** `later` is beginning, and `earlier` has not returned. */
export function clashOf(later: Call, earlier: Call): Clash | undefined {
  if (later.device !== earlier.device) return undefined;
  let found: Clash | undefined;
  for (const [ours, theirs] of suspectsOf(later, earlier)) {
    let held: Map<U64, string> | undefined;
    eachHandle(theirs, earlier, (handle, type) => {
      held ??= new Map();
      held.set(handle, type);
    });
    if (held === undefined) continue;
    eachHandle(ours, later, (handle, type, indices) => {
      if (found !== undefined || held?.get(handle) !== type) return;
      let i = 0;
      const field = ours.path.replaceAll("[]", () => `[${indices[i++]}]`);
      const clash = { field, type, handle, object: objectOf(type, handle, later, later.device) };
      if (!isExcused(clash, ours, theirs, later, earlier)) found = clash;
    });
    if (found !== undefined) break;
  }
  return found;
}
