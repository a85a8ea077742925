/** The effects of imports and exports: joining objects to one payload, or copying a signal from one to another. */
import type { Call } from "../../core/call.ts";
import { countDescriptor, type PayloadExport } from "../../core/origins.ts";
import { Payload } from "../../core/payload.ts";
import { Binary, Counting } from "../../core/payload-state.ts";
import { clearSignal, glimpse, makeRewindable, share } from "../../core/progress.ts";
import { settledSignal } from "../../core/work.ts";
import { Export } from "../state/export-registry.ts";
import { Semaphore, type SyncObject } from "../state/resources.ts";
import { type Transfer, transferCommands, transferOf } from "../state/transfer.ts";
import type { Effect, Effects, World } from "./effect.ts";
import { resetFence } from "./host-sync.ts";

function exportPayload(transfer: Transfer, object: SyncObject, call: Call, world: World): void {
  const exported = new Export(call, object, transfer.handleType);
  world.exports.add(exported, transfer);
  object.exports ??= new Map();
  if (!exported.repeated) object.exports.set(transfer.handleType, call);
  const { payload } = object;
  const copies = transfer.handleType === transfer.types.syncFd;
  call.process.census.exported(call, object, copies ? undefined : payload);
  if (!copies) {
    share(payload, exported.evidence, false);
    if (transfer.transport === "descriptor") countDescriptor(payload, 1);
    // A D3D12 fence has a value, whatever the type of the semaphore in front of it.
    if (transfer.handleType === transfer.types.d3d12) makeRewindable(payload);
    return;
  }
  // The descriptor takes the signal with it, as a wait or a reset would, and may be waited on out of our sight.
  exported.glimpse = glimpse(payload.signal?.batch, exported.evidence);
  if (object instanceof Semaphore) {
    object.uses = object.uses.filter((use) => use !== payload.signal);
    object.temporary = undefined;
    clearSignal(payload, call);
  } else {
    resetFence(object, call);
  }
}

function importedPayload(
  transfer: Transfer,
  object: SyncObject,
  call: Call,
  origin: PayloadExport | undefined,
): Payload {
  const isD3D12 = transfer.handleType === transfer.types.d3d12;
  const counts = isD3D12 || (object instanceof Semaphore && object.type === "timeline");
  if (transfer.handleType === transfer.types.syncFd && !counts) {
    const copy = new Payload(call, new Binary());
    copy.references = 0;
    copy.state.signal = origin?.signal ?? settledSignal(call, object, copy);
    if (origin?.glimpse) origin.glimpse.accountedFor = true;
    if (origin?.signal === undefined) copy.state.signal.unseen = transfer.handle !== -1;
    return copy;
  }
  // After a mismatch, which the rules report, there is no telling what the driver has done.
  const isAlike = !(origin instanceof Export) || origin.object.handleType === object.handleType;
  const fits = origin !== undefined && isAlike && (isD3D12 || origin.payload.counts === counts);
  const payload =
    fits && origin.payload.shared ? origin.payload : new Payload(call, counts ? new Counting(call) : new Binary());
  if (payload !== origin?.payload) payload.references = 0;
  const how = call.that(`imported ${transfer.types.name(transfer.handleType)} into ${object}`);
  share(payload, how, payload !== origin?.payload);
  if (transfer.transport === "descriptor") countDescriptor(payload, -1);
  if (isD3D12) makeRewindable(payload);
  return payload;
}

function importPayload(transfer: Transfer, object: SyncObject, call: Call, world: World): void {
  const origin = world.exports.originOf(transfer, call) ?? world.exports.sourceOf(transfer, call);
  const payload = importedPayload(transfer, object, call, origin);
  call.process.census.imported(call, object, payload.shared ? payload : undefined, origin !== undefined);
  const imported = { call, handleType: transfer.handleType };
  // Work that was pending has been reported with this call, and goes on with the payload that it had.
  object.dropUses();
  if (transfer.temporary) {
    object.temporary = payload;
    object.temporaryImport = imported;
    return;
  }
  payload.references++;
  object.permanent.references--;
  object.permanent = payload;
  object.permanentImport = imported;
  object.temporary = undefined;
}

const transferEffect: Effect<unknown> = {
  end(_args, call, _device, world) {
    const transfer = transferOf(call);
    if (transfer?.object === undefined) return;
    (transfer.direction === "import" ? importPayload : exportPayload)(transfer, transfer.object, call, world);
  },
};

export const importExportEffects: Effects = Object.fromEntries(
  Object.keys(transferCommands).map((name) => [name, transferEffect]),
);
