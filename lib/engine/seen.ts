/** Turns the core's census into the part of the report that says what the run held. */
import { hex } from "../common/hex.ts";
import type { Census, Holding, Listing, Shared } from "../core/census.ts";
import { Allocation } from "../core/memory.ts";
import type { Holder, Seen, SharedPayload } from "../report/finding.ts";

function holderOf({ object: { handleType, handle, name }, role, call }: Holding): Holder {
  return {
    type: handleType,
    handle: hex(handle),
    ...(name === undefined ? {} : { name }),
    pid: call.process.pid,
    role,
    function: call.type.function,
  };
}

function payloadOf(shared: Shared, { holdings, ...counts }: Listing): SharedPayload {
  const kind = shared instanceof Allocation ? "memory" : shared.isCounting() ? "timeline" : "binary";
  return { kind, ...counts, holders: holdings.map(holderOf) };
}

export function seenIn(census: Census): Seen {
  const { devices, submits, exports, imports, matchedImports, payloads, allocations, listed } = census;
  return {
    devices,
    submits,
    exports,
    imports,
    matchedImports,
    sharedSync: payloads,
    sharedMemory: allocations,
    shared: [...listed].map(([shared, listing]) => payloadOf(shared, listing)),
  };
}
