import type { Call, CommandType } from "./call.ts";
import type { ApiObject } from "./objects.ts";
import type { Thread } from "./process.ts";

/**
 * Remembers a call as evidence without keeping it alive. Among many objects, a call that is kept until its object is used
 * again reaches the old generation, at more than its whole check costs.
 */
export class CallMemo {
  private number = 0;
  private site = 0;
  private subclass!: typeof Call;
  private type!: CommandType;
  private thread!: Thread;
  private target: ApiObject | undefined = undefined;

  constructor(call: Call) {
    this.set(call);
  }

  set(call: Call): void {
    this.number = call.number;
    this.site = call.site;
    this.subclass = call.constructor as typeof Call;
    this.type = call.type;
    this.thread = call.thread;
    this.target = call.target;
  }

  is(call: Call): boolean {
    return call.number === this.number;
  }

  /** A copy of the call as it is once it has returned. */
  get(): Call {
    const call = new this.subclass(this.number, this.type, this.thread, this.site, undefined);
    call.madeOn(this.target);
    return call;
  }
}
