/**
 * Leads from an imported handle back to its export, in whichever process and API.
 *
 * The addon compares the objects behind descriptors and NT handles, and gives each export a number. Everything else is
 * known only by a key made of its value or name, which can be given to something else once the payload is gone.
 */
import { RecentMap } from "../common/recent-map.ts";
import type { Call, Evidence } from "./call.ts";
import type { ApiObject } from "./objects.ts";

/** An export. Each adapter has its own kinds, and an importer asks which it has been given. */
export interface Origin {
  readonly call: Call;
  readonly object: ApiObject;
  readonly evidence: Evidence;
}

export function keyOfName(name: string): string {
  return `name ${name.replace(/^Local\\/, "")}`;
}

export class Origins {
  // As in the addon, sync descriptors are kept apart, so that their number does not push out the others.
  private readonly opaque = new RecentMap<number, Origin>(512);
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

  /** The exports whose handles are still open. They are remembered for as long as that lasts. */
  held(numbers: readonly number[]): Origin[] {
    return numbers.flatMap((number) => {
      const origin = this.numbered(number);
      if (origin !== undefined) (this.opaque.get(number) ? this.opaque : this.sync).set(number, origin);
      return origin ?? [];
    });
  }
}
