/**
 * Leads from an imported handle back to its export, in whichever process and API.
 *
 * The addon compares the objects behind descriptors and NT handles, and gives each export a number. Everything else is
 * known only by a key made of its value or name, which can be given to something else once the payload is gone.
 */
import { RecentMap } from "../common/recent-map.ts";
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import type { ApiObject, PayloadHolder } from "./objects.ts";
import type { Payload } from "./payload.ts";
import { share } from "./progress.ts";
import type { Glimpse, Operation } from "./work.ts";

/** An export. Each adapter has its own kinds, and an importer asks which it has been given. */
export interface Origin {
  readonly call: Call;
  readonly object: ApiObject;
  readonly evidence: Evidence;
}

/** The export of a semaphore or a fence, in any API. */
export class PayloadExport<Holder extends PayloadHolder = PayloadHolder> implements Origin {
  readonly call: Call;
  readonly object: Holder;
  readonly payload: Payload;
  readonly evidence: Evidence;
  /** It is a sync descriptor, which carries one signal and not the payload. */
  copies = false;
  /** That signal, and how its batch shows through the descriptor. */
  signal: Operation | undefined = undefined;
  glimpse: Glimpse | undefined = undefined;

  constructor(object: Holder, evidence: Evidence) {
    this.call = evidence.call;
    this.object = object;
    this.payload = object.payload;
    this.evidence = evidence;
  }
}

/** One more object in our sight holds a payload that was exported. */
export function join(payload: Payload, how: Evidence): void {
  payload.references++;
  share(payload, how, false);
}

/** A descriptor of a shared payload has been made, or somebody in our sight has taken one. */
export function countDescriptor({ sharing }: Payload, change: 1 | -1): void {
  if (sharing !== undefined) sharing.strayDescriptors = Math.max(0, sharing.strayDescriptors + change);
}

/** No real pointer or handle has its top bit set, so a value that does is nobody else's, in any process. */
export function isUnique(value: U64): boolean {
  return value >= 2n ** 63n && value < 2n ** 64n - 2n ** 32n;
}

export function keyOfName(name: string): string {
  return `name ${name.replace(/^Local\\/, "")}`;
}

export class Origins {
  // As in the addon, sync descriptors are kept apart, so that their number does not push out the others.
  private readonly opaque = new RecentMap<number, Origin>(1024);
  private readonly sync = new RecentMap<number, Origin>(512);
  readonly byKey = new RecentMap<string, Origin>(4096);

  /** Files an export under the number that the addon gave its call, if it gave one. */
  add(origin: Origin, isSyncDescriptor: boolean): void {
    const number = origin.call.notes?.handle?.exportNumber;
    if (number) (isSyncDescriptor ? this.sync : this.opaque).set(number, origin);
  }

  numbered(number: number): Origin | undefined {
    return this.opaque.get(number) ?? this.sync.get(number);
  }

  /** The origin of the object that the addon has found behind the call's handle or name, or else that of `key`. */
  of(call: Call, key?: string): Origin | undefined {
    const number = call.notes?.handle?.object;
    return (number ? this.numbered(number) : undefined) ?? (key === undefined ? undefined : this.byKey.get(key));
  }

  /** The same, if that is a semaphore or a fence. A key counts only while an object still holds the payload. */
  payloadOf(call: Call, key?: string): PayloadExport | undefined {
    const origin = this.of(call, key);
    if (!(origin instanceof PayloadExport)) return undefined;
    return origin === this.of(call) || origin.payload.references > 0 || key?.startsWith("unique") ? origin : undefined;
  }

  /** The exports whose handles are still open. They are remembered for as long as that lasts. */
  held(numbers: readonly number[]): Origin[] {
    return numbers.flatMap((number) => {
      const origin = this.numbered(number);
      if (origin !== undefined) (this.opaque.get(number) ? this.opaque : this.sync).set(number, origin);
      return origin ?? [];
    });
  }
}
