/**
 * Deferred mode's messages, from their findings until a thread of the application fetches them.
 *
 * A message is for one *audience*: the debug callbacks of one instance. Only a call with that audience fetches it, since
 * Vulkan lets a program destroy a callback while it makes calls on other instances. The thread that made the faulty call
 * fetches its own messages, and a thread that is about to destroy a callback fetches those of all threads.
 */
import type { ProcessControl } from "../capture/channel.ts";
import { VERDICT_BYTES } from "../capture/verdict.ts";
import { RecentMap } from "../common/recent-map.ts";
import type { Call } from "../core/call.ts";
import type { Process, Thread } from "../core/process.ts";

/** Beyond this many in one process, new findings go to the log. */
const MAX_WAITING = 1000;

interface LateMessage {
  readonly thread: number;
  readonly audience: number;
  readonly bytes: Buffer;
  /** Called if nobody ever fetches it. */
  readonly onLost: () => void;
}

interface Mailbox {
  /** By the threads' ids. */
  readonly audiences: RecentMap<number, number>;
  waiting: LateMessage[];
}

export class LateMessages {
  private readonly control: ProcessControl | undefined;
  private readonly mailboxes = new Map<Process, Mailbox>();

  constructor(control: ProcessControl | undefined) {
    this.control = control;
  }

  setAudience({ process, id }: Thread, audience: number): void {
    const mailbox = this.mailboxes.get(process) ?? { audiences: new RecentMap(4096), waiting: [] };
    this.mailboxes.set(process, mailbox);
    mailbox.audiences.set(id, audience);
  }

  /** From now on, the same command waits for its verdict at the same place. */
  blockSiteOf({ process, site, type }: Call): void {
    if (this.mailboxes.has(process)) this.control?.blockSite(process.number, site, type.number);
  }

  /** False if it cannot be kept. */
  keep({ process, id }: Thread, bytes: Buffer, onLost: () => void): boolean {
    const mailbox = this.mailboxes.get(process);
    const audience = mailbox?.audiences.get(id);
    if (mailbox === undefined || audience === undefined) return false;
    if (mailbox.waiting.length >= MAX_WAITING || bytes.length > VERDICT_BYTES) return false;
    mailbox.waiting.push({ thread: id, audience, bytes, onLost });
    this.control?.announceMessages(process.number);
    return true;
  }

  /** The oldest messages for this thread's audience, as many as fill half a verdict, and at least one if there is any. */
  fetch({ process, id }: Thread, ofAllThreads: boolean): Buffer[] {
    const mailbox = this.mailboxes.get(process);
    if (mailbox === undefined || mailbox.waiting.length === 0) return [];
    const audience = mailbox.audiences.get(id);
    const due = mailbox.waiting.filter((each) => each.audience === audience && (ofAllThreads || each.thread === id));
    let size = 0;
    const taken = due.filter(({ bytes }, index) => {
      size += bytes.length;
      return index === 0 || size <= VERDICT_BYTES / 2;
    });
    mailbox.waiting = mailbox.waiting.filter((each) => !taken.includes(each));
    if (taken.length < due.length) this.control?.announceMessages(process.number);
    return taken.map(({ bytes }) => bytes);
  }

  /** The process has gone, or will be checked no further. */
  abandon(process: Process): void {
    for (const { onLost } of this.mailboxes.get(process)?.waiting ?? []) onLost();
    this.mailboxes.delete(process);
  }
}
