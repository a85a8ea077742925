/** The objects of an API that the core has to know. Adapters extend them. */
import { hex } from "../common/hex.ts";
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import type { Allocation } from "./memory.ts";
import type { Payload } from "./payload.ts";
import { Lane, type Operation } from "./work.ts";

export class ApiObject {
  /** The name of the handle's type in its API. */
  readonly handleType: string;
  readonly handle: U64;
  readonly creation: Call;
  /** The debug name. */
  name: string | undefined = undefined;
  /** The call that is destroying it, or has. */
  destroyer: Call | undefined = undefined;

  constructor(handleType: string, handle: U64, creation: Call) {
    this.handleType = handleType;
    this.handle = handle;
    this.creation = creation;
  }

  get created(): Evidence {
    return this.creation.that(`created ${this}`);
  }

  toString(): string {
    return `${this.handleType} ${hex(this.handle)}${this.name === undefined ? "" : ` "${this.name}"`}`;
  }
}

/** What runs work in order: a queue or a stream. */
export class WorkQueue extends ApiObject {
  readonly lane: Lane;
  /** The open debug labels, outermost first, and the one that was inserted since the last of them. */
  readonly labels: string[] = [];
  insertedLabel: string | undefined = undefined;

  constructor(handleType: string, handle: U64, creation: Call) {
    super(handleType, handle, creation);
    this.lane = new Lane(this);
    creation.process.lanes.add(this.lane);
  }
}

function givesWay({ batch }: Operation, later: Operation): boolean {
  return batch.lane === later.batch.lane || batch.finished;
}

/** An object that has to stay as it is while work refers to it. */
export class Resource extends ApiObject {
  // Its latest use in each lane. Most objects are in one lane at a time, and so need no array.
  private firstUse: Operation | undefined = undefined;
  private moreUses: Operation[] | undefined = undefined;

  /** Its latest use in each lane. One that has finished may be missing. */
  get uses(): Operation[] {
    const more = this.moreUses ?? [];
    return this.firstUse === undefined ? [...more] : [this.firstUse, ...more];
  }

  set uses([first, ...more]: readonly Operation[]) {
    this.firstUse = first;
    this.moreUses = more.length === 0 ? undefined : more;
  }

  /** Gives the use whose place it has taken. */
  addUse(use: Operation): Operation | undefined {
    const { firstUse } = this;
    if (firstUse !== undefined && !givesWay(firstUse, use)) return this.addFurtherUse(use);
    this.firstUse = use;
    return firstUse;
  }

  /** Among many objects, a finished use would stay long enough to cost the garbage collector dear. */
  dropUse(use: Operation): void {
    if (this.firstUse === use) this.firstUse = undefined;
  }

  dropUses(): void {
    this.firstUse = this.moreUses = undefined;
  }

  /** A use that the application has not seen finish. One that it cannot have seen finish is preferred. */
  pendingUse(): Operation | undefined {
    const { firstUse, moreUses } = this;
    if (moreUses === undefined) return firstUse?.batch.finished ? undefined : firstUse;
    const pending = this.uses.filter(({ batch }) => !batch.finished);
    return pending.find(({ batch }) => !batch.mayHaveBeenSeen) ?? pending.at(-1);
  }

  private addFurtherUse(use: Operation): Operation | undefined {
    this.moreUses ??= [];
    const { moreUses } = this;
    let place = 0;
    while (place < moreUses.length && !givesWay(moreUses[place] as Operation, use)) place++;
    const replaced = place < moreUses.length ? moreUses[place] : undefined;
    moreUses[place] = use;
    return replaced;
  }
}

/** A semaphore or a fence. */
export class PayloadHolder extends Resource {
  permanent: Payload;
  /** It stands in for the permanent payload until the next wait or reset. */
  temporary: Payload | undefined = undefined;
  destroyed = false;

  constructor(handleType: string, handle: U64, creation: Call, payload: Payload) {
    super(handleType, handle, creation);
    this.permanent = payload;
  }

  /** The current payload. */
  get payload(): Payload {
    return this.temporary ?? this.permanent;
  }

  /** Whether a signal stays until the host resets it, rather than until a wait takes it. */
  get isResetByHost(): boolean {
    return false;
  }

  /** The object is gone. Its payload lives on in any others that hold it. */
  retire(): void {
    this.destroyed = true;
    this.permanent.references--;
  }
}

/** The lock on a shared texture, as far as we see it: other parties take their turns out of our sight. */
export class KeyedMutex {
  /** The last acquire or release to have had its turn: keyed-mutex.ts. */
  last: Operation | undefined = undefined;
  /** Those that have been given their turns, although their calls have not returned and may yet time out. */
  readonly presumed = new Set<Operation>();
  /** Those of calls that are blocked, for all we know. */
  waiting: Operation[] = [];
}

/** One process's handle to an allocation. */
export class MemoryHolder extends Resource {
  /** Undefined for memory that cannot be shared. */
  allocation: Allocation | undefined = undefined;
  mutex: KeyedMutex | undefined = undefined;

  /** Whether its API has the program record each transfer of ownership. */
  get recordsOwnership(): boolean {
    return false;
  }
}
