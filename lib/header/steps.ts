/** Each step of a stream is a batch of its own in the stream's lane. */
import { addAccesses } from "../core/access.ts";
import {
  addMutexOperation,
  append,
  applySignal,
  applyWait,
  beginBatch,
  endBatch,
  newSignal,
  newWait,
} from "../core/batching.ts";
import type { Batch } from "../core/work.ts";
import type { U64 } from "../generated/types.ts";
import type { HeaderCall } from "./call.ts";
import type { Memory, Stream, Sync } from "./objects.ts";

function addSignal(batch: Batch, sync: Sync, value: U64): void {
  const signal = newSignal(batch, sync, 0, value);
  applySignal(signal);
  append(signal);
}

function addAccess(batch: Batch, kind: "read" | "write", memory: Memory, offset: U64, size: U64): void {
  const start = Math.min(Number(offset), Number.MAX_SAFE_INTEGER);
  const bytes = { start, end: Math.min(start + Number(size), Number.MAX_SAFE_INTEGER) };
  addAccesses(batch, [
    { kind, memory, object: memory, bytes, region: undefined, possible: false, recorded: undefined },
  ]);
}

/** Gives the stream the step that the call describes. A call with a bad argument gives none. */
export function addStep(call: HeaderCall, stream: Stream): void {
  const { name, arguments: args } = call.invocation;
  const { objects } = call;
  const step = <Target>(target: Target | undefined, fill: (batch: Batch, target: Target) => void): void => {
    if (target === undefined) return;
    const batch = beginBatch(stream.lane, call, 0);
    fill(batch, target);
    endBatch(batch);
    // A thread that gives more work has given up its wait.
    stream.awaited.delete(call.thread);
  };
  const wait: typeof step = (target, fill) => {
    if (target === undefined) stream.lostWait = true;
    else step(target, fill);
  };
  switch (name) {
    case "interlock_wait":
      wait(objects.sync(args.sync), (batch, sync) => applyWait(newWait(batch, sync, 0, args.value)));
      break;
    case "interlock_follow":
      wait(objects.stream(args.earlier), (batch, earlier) => {
        batch.after = earlier.lane.last;
        stream.lostWait ||= earlier.lostWait;
      });
      break;
    case "interlock_acquire":
      wait(objects.memory(args.memory), (batch, memory) => addMutexOperation("lock", batch, memory, 0, args.key));
      break;
    case "interlock_signal":
      step(objects.sync(args.sync), (batch, sync) => addSignal(batch, sync, args.value));
      break;
    case "interlock_release":
      step(objects.memory(args.memory), (batch, memory) => addMutexOperation("unlock", batch, memory, 0, args.key));
      break;
    case "interlock_read":
    case "interlock_write":
      step(stream.lostWait ? undefined : objects.memory(args.memory), (batch, memory) =>
        addAccess(batch, name === "interlock_read" ? "read" : "write", memory, args.offset, args.size),
      );
      break;
  }
}
