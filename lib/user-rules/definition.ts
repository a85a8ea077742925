/**
 * The types of users' rules. They differ from those of our own in one thing: every wait and signal of a semaphore has
 * the same type, whatever the kind of its payload, so that one function can handle them all.
 */
import type { SyncOperation } from "../core/work.ts";
import type * as Own from "../judge/rule.ts";
import { defineRule as defineOwnRule } from "../judge/rule.ts";
import type { Severity } from "../report/finding.ts";
import type { Fence, Semaphore } from "../vulkan/state/resources.ts";

interface OperationsOfAnyKind {
  binaryWait: SyncOperation<Semaphore>;
  binarySignal: SyncOperation<Semaphore>;
  /** On a payload that counts: that of a timeline semaphore, or a D3D12 fence behind a binary one. */
  counterWait: SyncOperation<Semaphore>;
  counterSignal: SyncOperation<Semaphore>;
  fenceSignal: SyncOperation<Fence>;
}

/** What a rule can ask to see, besides commands and structs. */
export interface Events extends Omit<Own.Events, keyof OperationsOfAnyKind>, OperationsOfAnyKind {}

type Subjects = Omit<Own.Subjects, keyof Events> & Events;

export type Handlers = {
  readonly [Name in keyof Subjects]?: (subject: Subjects[Name], context: Own.RuleContext) => void;
};

export interface RuleDefinition extends Omit<Own.RuleDefinition, "on"> {
  /** By the core name of a command, the name of a struct, or an event. */
  on: Handlers;
}

export type Rule = Readonly<RuleDefinition & { severity: Severity }>;

export function defineRule(rule: RuleDefinition): Rule {
  return { ...defineOwnRule(rule), on: rule.on };
}
