/** The effects of making shared handles, and of opening them. */
import type { Call, Evidence } from "../core/call.ts";
import { Allocation, MemoryExport } from "../core/memory.ts";
import { MemoryHolder } from "../core/objects.ts";
import { join, keyOfName, type Origin, type Origins, PayloadExport } from "../core/origins.ts";
import { share } from "../core/progress.ts";
import type { Pointee, U64 } from "../generated/types.ts";
import type { D3d12Call } from "./call.ts";
import type { D3d12Fence } from "./objects.ts";

/** The object may be given its debug name later. */
function lazily(call: Call, describe: () => string): Evidence {
  return {
    call,
    get message() {
      return describe();
    },
  };
}

function file(origins: Origins, origin: Origin, name: Pointee<string>): void {
  origins.add(origin, false);
  if (name) origins.byKey.set(keyOfName(name), origin);
}

function asHandle(name: Pointee<string>): string {
  return name ? `under the name "${name}"` : "as a handle";
}

export function exportFence(origins: Origins, fence: D3d12Fence, name: Pointee<string>, call: Call): void {
  const evidence = lazily(call, () => `shared ${fence} ${asHandle(name)}`);
  share(fence.payload, evidence, false);
  call.process.census.exported(call, fence, fence.payload);
  file(origins, new PayloadExport(fence, evidence), name);
}

/** A resource or a heap. What command lists do to it is not observed, so it stays in the hands of an outsider. */
export function exportMemory(origins: Origins, handle: U64, name: Pointee<string>, call: Call): void {
  const memory = new MemoryHolder("ID3D12Pageable", handle, call);
  const allocation = new Allocation();
  memory.allocation = allocation;
  allocation.outsider = call.that(`shared a resource or a heap of Direct3D 12 ${asHandle(name)}`);
  const exported = new MemoryExport(memory, allocation, allocation.outsider);
  allocation.addExport(exported);
  file(origins, exported, name);
}

/** The new handle leads to what the name led to. */
export function openName(origins: Origins, name: Pointee<string>, call: D3d12Call): void {
  const { origin } = call;
  if (!(origin instanceof PayloadExport)) return;
  const evidence = call.that(`opened a handle to ${origin.object} by the name "${name}"`);
  origins.add(new Reopened(origin, evidence), false);
}

/** A further handle to an export. */
export class Reopened extends PayloadExport {
  readonly first: PayloadExport;
  override readonly payload: PayloadExport["payload"];

  constructor(origin: PayloadExport, evidence: Evidence) {
    super(origin.object, evidence);
    this.first = origin instanceof Reopened ? origin.first : origin;
    this.payload = origin.payload;
  }
}

export function openFence(handle: U64, call: D3d12Call): void {
  const { origin, objects } = call;
  // A fence that is made of a binary payload has values of which we know nothing.
  const known = origin instanceof PayloadExport && origin.payload.counts ? origin.payload : undefined;
  const fence = objects.addFence(handle, call, known);
  const how = lazily(call, () => `opened a shared handle as ${fence}`);
  if (known !== undefined) join(known, how);
  else share(fence.payload, how, true);
  call.process.census.imported(call, fence, fence.payload, known !== undefined);
}
