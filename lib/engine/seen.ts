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

/** Unlike isHeldOutside, this looks back on the whole run, at whose end no object holds anything. */
function unseenPartyOf(shared: Shared, { imports, matchedImports }: Listing): SharedPayload["unseenParty"] {
  if (imports > matchedImports) return "from";
  if (shared instanceof Allocation) return shared.strayExports > 0 ? "to" : undefined;
  return matchedImports === 0 || shared.sharing?.strayDescriptors ? "to" : undefined;
}

function payloadOf(shared: Shared, listing: Listing): SharedPayload {
  const { holdings, ...counts } = listing;
  const kind = shared instanceof Allocation ? "memory" : shared.isCounting() ? "timeline" : "binary";
  const unseenParty = unseenPartyOf(shared, listing);
  return { kind, ...counts, ...(unseenParty && { unseenParty }), holders: holdings.map(holderOf) };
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
