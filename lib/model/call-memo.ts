import { Call, type CommandType } from "./call.ts";
import type { Device, Queue } from "./device.ts";
import type { Thread } from "./process.ts";

/**
 * Remembers a call as evidence without keeping it alive. Among many objects, a call that is kept until its object is used
 * again reaches the old generation, at more than its whole check costs.
 */
export class CallMemo {
  private number = 0;
  private site = 0;
  private type!: CommandType;
  private thread!: Thread;
  private device: Device | undefined = undefined;
  private queue: Queue | undefined = undefined;

  constructor(call: Call) {
    this.set(call);
  }

  set(call: Call): void {
    this.number = call.number;
    this.site = call.site;
    this.type = call.type;
    this.thread = call.thread;
    this.device = call.device;
    this.queue = call.queue;
  }

  is(call: Call): boolean {
    return call.number === this.number;
  }

  /** A copy of the call as it is once it has returned. */
  get(): Call {
    const call = new Call(this.number, this.type, this.thread, this.site, undefined);
    call.device = this.device;
    call.queue = this.queue;
    return call;
  }
}
