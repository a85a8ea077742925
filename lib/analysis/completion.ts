/**
 * Whether work that no wait in our sight has covered is still running.
 *
 * The application can learn of a batch's end out of our sight only through an outlet: that batch or a later one, which
 * signals a shared payload or has been exposed in another way. The layer reads the counters of shared timelines, so some
 * outlets are known to have fired, and some are known not to have.
 */
import type { Call } from "../core/call.ts";
import type { Payload } from "../core/payload.ts";
import type { Batch, Lane, Operation } from "../core/work.ts";
import { isHeldOutside } from "./forecast.ts";
import { orderOf } from "./order.ts";

export type Completion =
  /** It cannot have been seen to end. If a counter is what shows that, `signal` is the one that it has not reached. */
  | { kind: "unfinished"; signal?: Operation }
  /** It may have been seen to end through `signal`, whose payload has no counter that would tell. */
  | { kind: "unknown"; signal: Operation }
  /** A counter shows its end, or the application has had a means of seeing it that is in common use. */
  | { kind: "finished" };

const UNFINISHED: Completion = { kind: "unfinished" };
const FINISHED: Completion = { kind: "finished" };

/** Of each lane, this many batches are looked at. */
const REACH = 64;

class Outlets {
  fired = false;
  /** Every batch that could be an outlet has been looked at. */
  complete = true;
  unread: Operation | undefined = undefined;
  unreached: Operation | undefined = undefined;
  /** A signal that would be an outlet has had no wait, in an API whose waits we see. */
  unawaited = false;
  private readonly work: Batch;
  private readonly call: Call;

  constructor(work: Batch, call: Call) {
    this.work = work;
    this.call = call;
  }

  search(lane: Lane): void {
    const { work } = this;
    const own = lane === work.lane;
    let left = REACH;
    for (
      let batch = own ? work : lane.last;
      batch !== undefined && !this.fired;
      batch = own ? batch.next : batch.previous
    ) {
      if (left-- === 0) {
        this.complete = false;
        return;
      }
      if (!batch.resolved || !(batch.showsOutside || batch.glimpses)) continue;
      if (!own && orderOf(batch, work) === "independent") return;
      this.look(batch);
    }
  }

  /** For a fence whose other API is in sight, with its waits. True if that proves the batch unfinished. */
  private lookAtObserved(signal: Operation, { counterCall, highestWait }: Payload): boolean {
    if (counterCall === this.call) {
      this.unreached ??= signal;
      return true;
    }
    // The work behind a wait may show its end in ways that we do not follow, as a present does.
    if (highestWait !== undefined && highestWait.value >= signal.value) this.fired = true;
    else this.unawaited = true;
    return false;
  }

  private look(batch: Batch): void {
    let glimpsed = batch.glimpses !== undefined;
    for (let each = batch.firstOperation; each !== undefined; each = each.next) {
      const { kind, payload, value, hasValue } = each;
      if (kind === "unlock") this.fired = true;
      if (kind !== "signal" || !payload?.shared) continue;
      const counted = payload.counts && hasValue;
      if (counted && (payload.counter >= value || payload.value >= value)) this.fired = true;
      else if (counted && payload.history?.rewound === false && !isHeldOutside(payload)) {
        // A batch that has not ended has set no event either.
        if (this.lookAtObserved(each, payload)) glimpsed = false;
      } else if (!counted || (payload.rewindable && payload.counterCall === undefined)) this.unread ??= each;
      // The layer reads only the counters that were signalled last. Of an older one, the best is assumed.
      else if (payload.counterCall !== this.call) this.fired = true;
      // A counter that can be rewound may have been there.
      else if (payload.rewindable) this.unread ??= each;
      else this.unreached ??= each;
    }
    this.fired ||= glimpsed;
  }
}

/** How far `work`, which has not finished in our sight, has come when `call` begins. */
export function completionOf(work: Batch, call: Call): Completion {
  if (!work.mayHaveBeenSeen) return UNFINISHED;
  const outlets = new Outlets(work, call);
  outlets.search(work.lane);
  for (const lane of work.call.process.lanes) if (lane !== work.lane && !outlets.fired) outlets.search(lane);
  const { fired, complete, unread, unreached } = outlets;
  const signal = unread ?? unreached;
  if (fired) return FINISHED;
  if (signal === undefined) return outlets.unawaited && complete ? UNFINISHED : FINISHED;
  return { kind: unread === undefined && complete ? "unfinished" : "unknown", signal };
}
