/**
 * What a run has held, in whichever process and API. It shows that the code under test did run, and no verdict depends
 * on it. Adapters tell it of their devices, exports and imports.
 */
import type { Call } from "./call.ts";
import { Allocation } from "./memory.ts";
import type { ApiObject } from "./objects.ts";
import type { Payload } from "./payload.ts";

/** A program may share something new in each frame, so only this many of each kind are remembered. */
const MAX_LISTED = 50;
const MAX_HOLDERS = 16;

export type Shared = Payload | Allocation;

export interface Holding {
  readonly object: ApiObject;
  readonly role: "exported" | "imported";
  readonly call: Call;
}

export interface Listing {
  /** The first objects that exported or imported it. */
  readonly holdings: Holding[];
  exports: number;
  imports: number;
  matchedImports: number;
}

export class Census {
  devices = 0;
  /** The calls that gave work to a queue or a stream. */
  submits = 0;
  exports = 0;
  imports = 0;
  /** The imports whose export was in sight. */
  matchedImports = 0;
  payloads = 0;
  allocations = 0;
  readonly listed = new Map<Shared, Listing>();
  private readonly counted = new WeakSet<Shared>();

  /** `shared` is undefined for a handle that carries one signal, and shares no payload. */
  exported(call: Call, object: ApiObject, shared: Shared | undefined): void {
    this.exports++;
    const listing = shared && this.hold(shared, { object, role: "exported", call });
    if (listing) listing.exports++;
  }

  imported(call: Call, object: ApiObject, shared: Shared | undefined, matched: boolean): void {
    this.imports++;
    this.matchedImports += Number(matched);
    const listing = shared && this.hold(shared, { object, role: "imported", call });
    if (!listing) return;
    listing.imports++;
    listing.matchedImports += Number(matched);
  }

  private hold(shared: Shared, holding: Holding): Listing | undefined {
    if (!this.counted.has(shared)) {
      this.counted.add(shared);
      const count = shared instanceof Allocation ? ++this.allocations : ++this.payloads;
      if (count <= MAX_LISTED) this.listed.set(shared, { holdings: [], exports: 0, imports: 0, matchedImports: 0 });
    }
    const listing = this.listed.get(shared);
    if (listing === undefined || listing.holdings.length === MAX_HOLDERS) return listing;
    const { holdings } = listing;
    if (!holdings.some(({ object, role }) => object === holding.object && role === holding.role))
      holdings.push(holding);
    return listing;
  }
}
