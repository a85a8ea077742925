/** What a program tells through vk_interlock.h has to make sense. Hangs and races are found by the rules of all APIs. */
import { isHeldOutside } from "../../analysis/forecast.ts";
import { hex } from "../../common/hex.ts";
import { MemoryExport } from "../../core/memory.ts";
import { PayloadExport } from "../../core/origins.ts";
import { HANDLE_WRONG_TYPE } from "../../generated/enums.ts";
import type { U64 } from "../../generated/types.ts";
import type { HeaderCall } from "../../header/call.ts";
import { INTERLOCK_BINARY, INTERLOCK_TIMELINE, type Sync } from "../../header/objects.ts";
import { isOfKind, isUnusable, type Source } from "../../header/opening.ts";
import { defineRule, type Rule, type RuleContext } from "../../judge/rule.ts";

const TYPES = {
  stream: "interlock_stream",
  earlier: "interlock_stream",
  sync: "interlock_sync",
  memory: "interlock_memory",
} as const;

type Parameter = keyof typeof TYPES;

function checkObject(parameter: Parameter, handle: U64, { call, report }: RuleContext): void {
  const { live, closed } = (call as HeaderCall).objects;
  const type = TYPES[parameter];
  const object = live.get(handle);
  if (object?.handleType === type) return;
  const gone = closed.get(handle);
  if (handle === 0)
    report(parameter, `${parameter} is null. Objects that are made before there is a checker are null.`);
  else if (object) report(parameter, `${object} is no ${type}.`, { objects: object, related: object.created });
  else if (gone)
    report(parameter, `${gone.object} no longer exists.`, { objects: gone.object, related: gone.evidence });
  else report(parameter, `${hex(handle)} is no ${type} of this process.`);
}

function checkObjects(args: Partial<Record<Parameter, U64>>, context: RuleContext): void {
  if (args.stream !== undefined) checkObject("stream", args.stream, context);
  if (args.earlier !== undefined) checkObject("earlier", args.earlier, context);
  if (args.sync !== undefined) checkObject("sync", args.sync, context);
  if (args.memory !== undefined) checkObject("memory", args.memory, context);
}

function describeSource({ handle, objectName }: Source): string {
  if (handle === undefined) return objectName ? `The name "${objectName}"` : "The name";
  const signed = BigInt.asIntN(64, BigInt(handle));
  return `Handle ${signed > -4096n && signed < 4096n ? signed : hex(handle)}`;
}

function whyUnusable({ handle, objectName }: Source, { notes }: HeaderCall): string {
  if (notes?.handle?.state === HANDLE_WRONG_TYPE) return `is that of a ${notes.handle.typeName}`;
  if (handle !== undefined) return "is not open";
  return objectName ? "is that of no object" : "is null, empty or cannot be read";
}

function checkSource(source: Source & { kind?: number }, context: RuleContext): void {
  const call = context.call as HeaderCall;
  const { origin } = call;
  const { kind } = source;
  const field = source.handle === undefined ? "object" : "handle";
  const mismatch = (at: string, what: string): void =>
    context.report(at, `${describeSource(source)} ${what}.`, { related: origin?.evidence, objects: origin?.object });
  if (isUnusable(source, call)) mismatch(field, whyUnusable(source, call));
  else if (kind === undefined) {
    if (origin instanceof PayloadExport) mismatch(field, `is that of ${origin.object}, and not of memory`);
  } else if (kind !== INTERLOCK_BINARY && kind !== INTERLOCK_TIMELINE)
    context.report("kind", `kind is ${kind}, but must be INTERLOCK_BINARY or INTERLOCK_TIMELINE.`);
  else if (origin instanceof MemoryExport) mismatch(field, `is that of ${origin.object}, which is memory`);
  else if (origin instanceof PayloadExport && !isOfKind(origin.payload, kind))
    mismatch("kind", `is that of ${origin.object}, which is ${origin.payload.counts ? "a timeline" : "binary"}`);
}

function syncOf(handle: U64, { call }: RuleContext): Sync | undefined {
  return call.target && (call as HeaderCall).objects.sync(handle);
}

/** The object, if it is binary and all who are known to hold its payload are in sight. */
function binaryInSight(handle: U64, context: RuleContext): Sync | undefined {
  const sync = syncOf(handle, context);
  return sync?.payload.counts === false && !isHeldOutside(sync.payload) ? sync : undefined;
}

export const headerRules: Rule[] = [
  defineRule({
    id: "INTERLOCK-header-object",
    summary: "A stream, sync or memory that is given to vk_interlock.h must be a live one of this process.",
    fix: "Look for one that is uninitialized or closed. Unless the program is started by `vk-interlock run`, make them after vkCreateInstance.",
    on: {
      interlock_stream_destroy: checkObjects,
      interlock_sync_close: checkObjects,
      interlock_memory_close: checkObjects,
      interlock_wait: checkObjects,
      interlock_signal: checkObjects,
      interlock_read: checkObjects,
      interlock_write: checkObjects,
      interlock_follow: checkObjects,
      interlock_acquire: checkObjects,
      interlock_release: checkObjects,
      interlock_block: checkObjects,
      interlock_unblock: checkObjects,
    },
  }),
  defineRule({
    id: "INTERLOCK-header-handle",
    summary: "A handle or a name that is given to vk_interlock.h must be open, and of the kind that the call says.",
    fix: "Make the call before the other API's import, which takes a descriptor and may close it.",
    on: {
      interlock_sync_open: checkSource,
      interlock_sync_open_named: checkSource,
      interlock_memory_open: checkSource,
      interlock_memory_open_named: checkSource,
    },
  }),
  defineRule({
    id: "INTERLOCK-header-binary",
    severity: "warning",
    summary: "A binary semaphore alternates between one signal and one wait, also when another API takes part.",
    fix: "Submit each signal before its wait, and wait on it before the next. Only a timeline may be waited on ahead of its signal.",
    on: {
      interlock_wait({ sync: handle }, context) {
        const sync = binaryInSight(handle, context);
        if (sync === undefined || sync.payload.signal !== undefined) return;
        const related = sync.payload.lastWait?.evidence ?? sync.payload.sharing?.how;
        const message = `${sync} is not signalled, and no signal of it has been submitted.`;
        context.report("sync", message, { related, objects: sync });
      },
      interlock_signal({ sync: handle }, context) {
        const sync = binaryInSight(handle, context);
        const related = sync?.payload.signal?.evidence;
        if (related === undefined) return;
        const message = `${sync} is signalled again, but nothing has waited on its last signal.`;
        context.report("sync", message, { related, objects: sync });
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-header-timeline",
    summary: "Another API, too, must signal a Vulkan timeline with a value above the one that it has by then.",
    fix: "Take each new value from one counter that both APIs share.",
    on: {
      interlock_signal({ sync: handle, value }, context) {
        const sync = syncOf(handle, context);
        // With no other holder in sight it may be a Direct3D fence, which can go back.
        if (!sync?.payload.counts || sync.payload.rewindable || sync.payload.references < 2) return;
        const { payload } = sync;
        const twin = payload.signals.atLeast(value);
        const report = (reason: string, related = twin?.evidence): void =>
          context.report("value", `${sync} is signalled with ${value}, but ${reason}.`, { related, objects: sync });
        if (twin?.value === value) report("another signal with that value is pending");
        else if (value <= payload.value)
          report(`its value is already ${payload.value}`, payload.valueSetBy.that(`set it to ${payload.value}`));
      },
    },
  }),
];
