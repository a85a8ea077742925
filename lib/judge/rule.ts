/** What a rule is. Ours and users' are the same. */

import type { MemoryEvents } from "../analysis/shared-memory.ts";
import type { Stall } from "../analysis/stall.ts";
import type { Call, CommandName, Evidence } from "../core/call.ts";
import type { MemoryExport } from "../core/memory.ts";
import type { ApiObject } from "../core/objects.ts";
import type { Origin, PayloadExport } from "../core/origins.ts";
import type { CommandArguments, Structs, U64 } from "../generated/types.ts";
import type { Base } from "../generated/walk.ts";
import type { Severity } from "../report/finding.ts";
import type { OperationEvents } from "../vulkan/effects/operation-events.ts";
import type { Device, Queue } from "../vulkan/state/device.ts";
import type { Export } from "../vulkan/state/export-registry.ts";
import type { CommandBuffer, Fence, Semaphore } from "../vulkan/state/resources.ts";
import type { Transfer } from "../vulkan/state/transfer.ts";

type Some<T> = T | undefined | readonly (T | undefined)[];

export interface Details {
  /** The earlier calls that explain the fault. */
  related?: Some<Evidence>;
  objects?: Some<ApiObject>;
  /** In place of the rule's own, where the evidence is weaker. */
  severity?: Severity;
  /** In place of the rule's own, where the rule has several causes. */
  fix?: string;
  /** The call to blame, if it is not the current one. */
  at?: Call;
}

/** The model as the current call's device sees it. Rules read it, and never change it. */
export interface ModelView {
  /** Undefined for a command of an instance or a physical device. */
  readonly device: Device | undefined;
  semaphore(handle: U64): Semaphore | undefined;
  fence(handle: U64): Fence | undefined;
  queue(handle: U64): Queue | undefined;
  commandBuffer(handle: U64): CommandBuffer | undefined;
  /** Whether the device was created with a feature, named as its member is, or with an extension. */
  enabled(featureOrExtension: string): boolean;
}

export interface RuleContext {
  readonly model: ModelView;
  readonly call: Call;
  /** While a handler is given a struct of a pNext chain: the struct that the chain extends. */
  readonly base?: Base | undefined;
  /** `field` is a path from what the handler was given: a struct, or else the call. It may be empty. */
  report(field: string, message: string, details?: Details): void;
}

/** An import or an export, with what is known of an imported handle's origin. */
export interface TracedTransfer extends Transfer {
  readonly origin: Export | undefined;
  /** In place of `origin`, if another API in our sight has made the handle. */
  readonly source: PayloadExport | undefined;
  /** In place of both, if the handle is that of memory. */
  readonly memory: MemoryExport | undefined;
}

/** What a rule can ask to see, besides commands and structs. */
export interface Events extends OperationEvents, MemoryEvents {
  transfer: TracedTransfer;
  /** A call that another thread of the process is in, as the current one begins. */
  overlap: Call;
  /** The call has returned, and `call.result` is set. */
  returned: Call;
  /** Exports whose handles are still open: from time to time while more are made, and when the process exits.
   * `exports` are Vulkan's of semaphores and fences, and `origins` are all. */
  heldHandles: { exports: readonly Export[]; origins: readonly Origin[]; exiting: boolean };
  /** The program has closed a descriptor that the current call, which returned long ago, had imported. */
  closedDescriptor: { fd: number };
  /**
   * A wait has outlasted the hang timeout, and neither submitted work nor a busy process is likely to end it.
   * `peers` are the other waits of its process for the same counter, by rising value.
   */
  stall: Stall & { seconds: number; peers: readonly Stall[] };
}

export type Subjects = CommandArguments & Structs & Events;

export type Handlers = { readonly [Name in keyof Subjects]?: (subject: Subjects[Name], context: RuleContext) => void };

export interface RuleDefinition {
  id: string;
  /** The default is `error`. */
  severity?: Severity;
  /** What must hold, in a sentence. */
  summary: string;
  /** The usual remedy. */
  fix: string;
  url?: string;
  /** Limits the handlers to calls of these commands. */
  during?: readonly CommandName[];
  /** By the core name of a command, the name of a struct, or an event. */
  on: Handlers;
}

export type Rule = Readonly<RuleDefinition & { severity: Severity }>;

export function defineRule(rule: RuleDefinition): Rule {
  return { ...rule, severity: rule.severity ?? "error" };
}

type Shared = Omit<RuleDefinition, "id" | "during">;

/** One check that the specification states once for each of several commands. */
export function perCommand(ids: Partial<Record<CommandName, string>>, rule: Shared): Rule[] {
  const commands = Object.keys(ids) as CommandName[];
  return [...new Set(Object.values(ids))].map((id) =>
    defineRule({ ...rule, id, during: commands.filter((command) => ids[command] === id) }),
  );
}

/** Rules that say the same, but look at different places. */
export function siblings(text: Omit<Shared, "on">, handlers: Record<string, Handlers>): Rule[] {
  return Object.entries(handlers).map(([id, on]) => defineRule({ ...text, id, on }));
}
