/** The checks behind the generated walk, which keeps track of where in the arguments it is. */
import { enumName, isEnumValue, structName, unknownBits } from "../capture/names.ts";
import { hex } from "../common/hex.ts";
import type { Call } from "../core/call.ts";
import type { BrokenChain, ChainEntry, U64 } from "../generated/types.ts";
import { type Base, type ChainRules, type EnumName, type HandleRules, steps, type Visitor } from "../generated/walk.ts";
import { objectOf } from "../vulkan/state/look-up.ts";
import type { Details } from "./rule.ts";

const BREAKS: Record<BrokenChain["reason"], string> = {
  unreadable: "leads to memory that cannot be read",
  loop: "loops back on itself",
  length: "does not end",
};

/** One call reports this many faults of one rule. An array of garbage would otherwise give a million. */
const MAX_FAULTS = 64;

function element(field: string, index: number): string {
  return index < 0 ? field : `${field}[${index}]`;
}

export abstract class ImplicitChecker implements Visitor {
  abstract readonly wanted: readonly boolean[];
  abstract readonly call: Call;
  abstract visit(struct: number, value: object, base?: Base): void;
  protected abstract violate(id: string, field: string, message: string, details?: Details): void;

  protected depth = 0;
  /** A step and an index for each member that has been entered. The limit on nested chains keeps it short. */
  private readonly path = new Int32Array(128);
  /** For each enum, a mask that was found to be right. Programs use few, again and again. */
  private readonly goodMasks = new Map<EnumName, U64>();
  private readonly faults = new Map<string, number>();
  private faultyCall = 0;

  enter(step: number, index: number): void {
    const { path, depth } = this;
    path[depth] = step;
    path[depth + 1] = index;
    this.depth = depth + 2;
  }

  leave(): void {
    this.depth -= 2;
  }

  /** The path from the call's parameters to a member of the current struct, or to that struct itself. */
  protected pathTo(field: string): string {
    let path = "";
    for (let i = 0; i < this.depth; i += 2) {
      const [member = "", separator = ""] = steps[this.path[i] ?? 0] ?? [];
      const last = i === this.depth - 2 && field === "";
      path += element(member, this.path[i + 1] ?? -1) + (last ? "" : separator);
    }
    return path + field;
  }

  hasDevice(): boolean {
    return this.call.device !== undefined;
  }

  isSemaphore(handle: U64): boolean {
    return this.call.device?.semaphores.get(handle) !== undefined;
  }

  isFence(handle: U64): boolean {
    return this.call.device?.fences.get(handle) !== undefined;
  }

  isCommandBuffer(handle: U64): boolean {
    const { thread, device } = this.call;
    return thread.process.commandBuffers.get(handle)?.device === device;
  }

  chain(rules: ChainRules, chain: readonly ChainEntry[]): void {
    for (let i = 0; i < chain.length; i++) {
      const entry = chain[i] as ChainEntry;
      const { sType } = entry;
      if (entry.name === "broken") this.violate(rules.id, "pNext", `The chain ${BREAKS[entry.reason]}.`);
      else if (!rules.allowed.includes(sType)) {
        // A struct that is newer than our registry may well belong here.
        const name = structName(sType);
        if (name !== undefined)
          this.violate(rules.id, "pNext", `The chain holds a ${name}, which does not belong in it.`);
      } else if (
        i > 0 &&
        rules.uniqueId &&
        !rules.repeatable.includes(sType) &&
        chain.findIndex((each) => each.sType === sType) < i
      ) {
        this.violate(rules.uniqueId, "pNext", `The chain holds more than one ${structName(sType)}.`);
      }
    }
  }

  handle(rules: HandleRules, index: number, handle: U64): void {
    const { type } = rules;
    const { call } = this;
    const { device } = call;
    if (type === "VkPhysicalDevice") return;
    const dispatches = type === "VkQueue" || type === "VkDevice";
    // Without its device, nothing can be said of a call's other handles.
    if (dispatches ? device === undefined : device !== undefined && !objectOf(type, handle, call, device))
      this.badHandle(rules, index, handle);
  }

  private hasHadEnough(fault: string): boolean {
    if (this.faultyCall !== this.call.number) this.faults.clear();
    this.faultyCall = this.call.number;
    const count = this.faults.get(fault) ?? 0;
    if (count < MAX_FAULTS) this.faults.set(fault, count + 1);
    return count === MAX_FAULTS;
  }

  /** Whether a flag or an enum value that our registry lacks may be right all the same. */
  private get allowsUnknown(): boolean {
    const { device, process } = this.call;
    return device?.isBeyondRegistry ?? [...process.instances.values()].some((each) => each.isBeyondRegistry);
  }

  private badHandle({ id, parentId, field, type }: HandleRules, index: number, handle: U64): void {
    const { call } = this;
    if (this.hasHadEnough(id)) return;
    const place = element(field, index);
    const gone = call.device?.destroyed.get(handle);
    const owner = call.device && [...call.process.devices.values()].find((each) => objectOf(type, handle, call, each));
    const stray = owner && objectOf(type, handle, call, owner);
    if (handle === 0) {
      this.violate(id, place, `The ${type} is VK_NULL_HANDLE.`);
    } else if (stray) {
      this.violate(parentId, place, `${stray} belongs to ${owner}, not to ${call.device}.`, {
        related: stray.created,
        objects: stray,
      });
    } else if (gone?.object.handleType === type) {
      const { object } = gone;
      this.violate(id, place, `${object} has been destroyed.`, {
        related: gone.call.that(`destroyed ${object}`),
        objects: object,
      });
    } else {
      this.violate(id, place, `${hex(handle)} is not a ${type}.`);
    }
  }

  enumValue(id: string, field: string, type: EnumName, value: number): void {
    if (!isEnumValue(type, value) && !this.allowsUnknown && !this.hasHadEnough(id))
      this.violate(id, field, `${enumName(type, value)} is not a ${type}.`);
  }

  flags(id: string, field: string, index: number, type: EnumName, value: U64): void {
    if (this.goodMasks.get(type) === value) return;
    const unknown = unknownBits(type, value);
    if (unknown === 0n) this.goodMasks.set(type, value);
    else if (!this.allowsUnknown && !this.hasHadEnough(id))
      this.violate(id, element(field, index), `${hex(value)} holds ${hex(unknown)}, which no ${type} has.`);
  }

  wrongStructureType(id: string, actual: number, expected: string): void {
    if (this.hasHadEnough(id)) return;
    const name = structName(actual);
    this.violate(id, "sType", `sType is ${actual}${name ? `, that of ${name}` : ""}, but must be ${expected}.`);
  }

  badPointer(id: string, field: string, pointer: null | undefined, count?: number): void {
    const isNull = `is null${count === undefined ? "" : `, but its count is ${count}`}`;
    const isWild = `does not point to ${count === undefined ? "memory" : `${count} elements`} that can be read`;
    this.violate(id, field, `${field} ${pointer === null ? isNull : isWild}.`);
  }

  mustBe(id: string, field: string, requirement: "zero" | "positive" | "null" | "non-null", value: U64): void {
    if ((requirement === "zero" && this.allowsUnknown) || this.hasHadEnough(id)) return;
    const messages = {
      zero: `is ${hex(value)}, but must be 0`,
      positive: "is 0",
      null: "is not null",
      "non-null": "is null",
    };
    this.violate(id, field, `${field} ${messages[requirement]}.`);
  }
}
