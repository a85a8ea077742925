import { Call, type CommandType } from "../core/call.ts";
import type { Goal, HostWait } from "../core/host-wait.ts";
import type { Origin } from "../core/origins.ts";
import type { Thread } from "../core/process.ts";
import type { HeaderObjects, Stream } from "./objects.ts";

/** A call of vk_interlock.h. None can fail. */
export class HeaderCall extends Call {
  readonly objects: HeaderObjects;

  // These last until the call has returned.
  /** For a call that opens a handle or a name: where that comes from. */
  origin: Origin | undefined = undefined;
  /** For interlock_block: its stream, and those of the calls of it that the thread made just before. */
  blockedOn: readonly Stream[] | undefined = undefined;

  constructor(
    number: number,
    type: CommandType,
    thread: Thread,
    site: number,
    args: Call["arguments"],
    objects: HeaderObjects,
  ) {
    super(number, type, thread, site, args);
    this.objects = objects;
  }

  override hostWait(): HostWait | undefined {
    const goals = this.blockedOn?.flatMap(({ awaited }): Goal[] => {
      const batch = awaited.get(this.thread);
      return batch === undefined ? [] : [{ kind: "batch", batch }];
    });
    return goals && { call: this, goals, any: false };
  }

  /** There is nothing to show. */
  override get resultName(): string {
    return "";
  }
}
