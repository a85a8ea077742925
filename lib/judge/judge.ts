/** Hands each call, struct and event to the rules that asked for it, and to no others. */

import type { MemoryEvents } from "../analysis/shared-memory.ts";
import type { Call, CommandName, Evidence } from "../core/call.ts";
import type { ApiObject } from "../core/objects.ts";
import { recordTypes } from "../generated/decoders.ts";
import { type Base, implicitRules, type Visitor, walkedStructs, walks } from "../generated/walk.ts";
import { SEVERITIES } from "../report/describe.ts";
import type { Severity } from "../report/finding.ts";
import type { OperationListener } from "../vulkan/effects/operation-events.ts";
import type { Exports } from "../vulkan/state/export-registry.ts";
import { transferCommands, transferOf } from "../vulkan/state/transfer.ts";
import { Context, View } from "./context.ts";
import { type Bound, type Dispatch, dispatchTo } from "./dispatch.ts";
import { ImplicitChecker } from "./implicit.ts";
import type { Details, Events, Rule, RuleContext, Subjects } from "./rule.ts";

export interface Violation {
  id: string;
  severity: Severity;
  call: Call;
  location: string;
  message: string;
  objects: ApiObject[];
  related: Evidence[];
  /** In place of the rule's own. */
  fix?: string;
}

export interface JudgeListener {
  violation(violation: Violation): void;
  /** The rule has been switched off. */
  ruleThrew(rule: Rule, error: unknown, call: Call): void;
}

const EVENTS = [
  "binaryWait",
  "binarySignal",
  "counterWait",
  "counterSignal",
  "fenceSignal",
  "execute",
  "stages",
  "transfer",
  "overlap",
  "returned",
  "heldHandles",
  "closedDescriptor",
  "stall",
  "race",
  "ownership",
] as const satisfies readonly (keyof Events)[];

/** The handlers that apply during one command. */
type Plan = Record<keyof Events | "command", Dispatch> & {
  structs: Dispatch[];
  wanted: boolean[];
  walk: (visitor: Visitor, args: never) => void;
  transfers: boolean;
};

/** Every name that a rule's `on` can hold. */
export const subjectNames: readonly string[] = [...Object.keys(walks), ...walkedStructs, ...EVENTS];

const withImplicitRules = new Set(Object.keys(implicitRules).map((id) => id.slice(5, id.indexOf("-", 5))));

function listOf<T>(some: T | undefined | readonly (T | undefined)[]): T[] {
  return ([some].flat() as (T | undefined)[]).filter((each) => each !== undefined);
}

export class Judge extends ImplicitChecker {
  wanted: readonly boolean[] = [];
  base: Base | undefined = undefined;
  // These two are set before any rule runs.
  call!: Call;
  private plan!: Plan;
  private readonly owner: JudgeListener;
  private readonly checksImplicitRules: boolean;
  private readonly handlers = new Map<string, Bound[]>();
  private readonly switchedOff = new Set<Rule>();
  private readonly plans: (Plan | undefined)[] = recordTypes.map(() => undefined);

  constructor(rules: readonly Rule[], owner: JudgeListener, checksImplicitRules: boolean) {
    super();
    this.owner = owner;
    this.checksImplicitRules = checksImplicitRules;
    const model = new View(this);
    for (const rule of rules) {
      const report: RuleContext["report"] = (field, message, details) =>
        this.record(rule.id, rule.severity, field, message, details);
      const context = new Context(this, model, report);
      for (const [name, handler] of Object.entries(rule.on) as [string, Bound["handler"]][]) {
        this.handlers.set(name, [...(this.handlers.get(name) ?? []), { rule, handler, context }]);
      }
    }
  }

  /** Whether a rule could object to a call of this command as it begins. Handlers of structs are not looked at. */
  looksAt(command: CommandName): boolean {
    return this.handlers.has(command) || withImplicitRules.has(command);
  }

  /** What judges the steps of the current call's submission. */
  get listener(): OperationListener {
    return this.plan;
  }

  /** Judges a call's arguments, before it takes effect. */
  begin(call: Call, exports: Exports): void {
    const plan = this.turnTo(call);
    // The last walk may have ended in an exception.
    this.depth = 0;
    plan.walk(this, call.arguments as never);
    plan.command(call.arguments);
    const { inCall } = call.thread.process;
    if (inCall.length > 1) for (const thread of inCall) if (thread !== call.thread) plan.overlap(thread.call);
    if (plan.transfers) this.judgeTransfer(call, exports);
  }

  returned(call: Call): void {
    if (call === this.call) this.plan.returned(call);
    else this.turnTo(call).returned(call);
  }

  announce<Name extends "heldHandles" | "closedDescriptor" | "stall" | keyof MemoryEvents>(
    name: Name,
    subject: Subjects[Name],
    call: Call,
  ): void {
    this.turnTo(call)[name](subject);
  }

  visit(struct: number, value: object, base?: Base): void {
    this.base = base;
    (this.plan.structs[struct] as Dispatch)(value);
    this.base = undefined;
  }

  protected violate(id: string, field: string, message: string, details?: Details): void {
    if (this.checksImplicitRules) this.record(id, "error", field, message, details);
  }

  private judgeTransfer(call: Call, exports: Exports): void {
    const transfer = transferOf(call);
    if (transfer === undefined) return;
    const origin = transfer.direction === "import" ? exports.originOf(transfer, call) : undefined;
    const source = transfer.direction === "import" ? exports.sourceOf(transfer, call) : undefined;
    // A spread that is followed by new members would give each object a shape of its own, and slow every rule down.
    this.plan.transfer(Object.assign(transfer, { origin, source, memory: exports.memoryOf(call) }));
  }

  private record(id: string, severity: Severity, field: string, message: string, details: Details = {}): void {
    if (details.severity !== undefined && !SEVERITIES.includes(details.severity)) {
      throw new TypeError(`The severity is ${JSON.stringify(details.severity)}, but must be error, warning or info.`);
    }
    const call = details.at ?? this.call;
    const violation = {
      id,
      severity: details.severity ?? severity,
      call,
      location: this.pathTo(String(field)),
      message: String(message),
      fix: details.fix === undefined ? undefined : String(details.fix),
    };
    if (violation.severity === "error") call.faulty = true;
    this.owner.violation({ ...violation, objects: listOf(details.objects), related: listOf(details.related) });
  }

  private turnTo(call: Call): Plan {
    this.call = call;
    this.plan = this.plans[call.type.number] ?? this.planFor(call);
    this.wanted = this.plan.wanted;
    return this.plan;
  }

  private planFor({ name, type }: Call): Plan {
    const handlersOf = (subject: string): Bound[] =>
      this.handlers
        .get(subject)
        ?.filter(({ rule }) => !this.switchedOff.has(rule) && (rule.during?.includes(name) ?? true)) ?? [];
    // A command meets few of the subjects, so each dispatch is made on its first use.
    const lazily = (subject: string, install: (dispatch: Dispatch) => void): Dispatch => {
      let dispatch: Dispatch | undefined;
      return (value) => {
        dispatch ??= dispatchTo(handlersOf(subject), (rule, error) => this.switchOff(rule, error));
        install(dispatch);
        dispatch(value);
      };
    };
    const of = (key: keyof Events | "command", subject: string = key): Dispatch =>
      lazily(subject, (dispatch) => {
        plan[key] = dispatch;
      });
    const plan: Plan = {
      command: of("command", name),
      binaryWait: of("binaryWait"),
      binarySignal: of("binarySignal"),
      counterWait: of("counterWait"),
      counterSignal: of("counterSignal"),
      fenceSignal: of("fenceSignal"),
      execute: of("execute"),
      stages: of("stages"),
      transfer: of("transfer"),
      overlap: of("overlap"),
      returned: of("returned"),
      heldHandles: of("heldHandles"),
      closedDescriptor: of("closedDescriptor"),
      stall: of("stall"),
      race: of("race"),
      ownership: of("ownership"),
      structs: walkedStructs.map((struct, i) =>
        lazily(struct, (dispatch) => {
          plan.structs[i] = dispatch;
        }),
      ),
      wanted: walkedStructs.map((struct) => handlersOf(struct).length > 0),
      walk: walks[name],
      transfers: name in transferCommands,
    };
    this.plans[type.number] = plan;
    return plan;
  }

  private switchOff(rule: Rule, error: unknown): void {
    if (this.switchedOff.has(rule)) return;
    this.switchedOff.add(rule);
    // The model may be announcing steps to the current plan, so that is changed in place.
    const { plan, call } = this;
    this.plans.fill(undefined);
    Object.assign(plan, this.turnTo(call));
    this.owner.ruleThrew(rule, error, this.call);
  }
}
