/** The checker's end of the channel to all its processes. */
import { userInfo } from "node:os";
import { loadAddon, type NativeChannel } from "./addon.ts";
import type { Frames } from "./frame.ts";

const BUFFER_BYTES = 64 * 1024;
const MODES = { auto: 0, block: 1, stream: 2, deferred: 3 } as const;
const STACKS = 4;
const NO_COMMANDS = 8;

/** How a process's layer is to behave. */
export interface Policy {
  mode: keyof typeof MODES;
  stacks: boolean;
  noCommands: boolean;
  /** By record number, 1 for each command that is not worth waiting on. */
  unjudged: Uint8Array;
}

/** What a checker can do to a live process. Processes go by the numbers that their frames carry. */
export interface ProcessControl {
  /** Gives the thread that waits in `slot` something to deliver. It goes on when the next frames are asked for. */
  answer(process: number, slot: number, verdict: Uint8Array): void;
  configure(process: number, policy: Policy): void;
  /** In deferred mode, makes one command wait for its verdict at one call site. */
  blockSite(process: number, site: number, record: number): void;
  /** In deferred mode, makes each thread's next call wait, and so fetch its late messages. */
  announceMessages(process: number): void;
}

export class Channel implements ProcessControl {
  /** What goes into VK_INTERLOCK_CHANNEL. */
  readonly address: string;
  /** The process that started this checker for itself, if one did. */
  readonly parentPid: number | undefined;
  readonly #native: NativeChannel;
  readonly #frames = { words: new Int32Array(0), length: 0 };

  constructor(nameOrArguments: string | readonly string[]) {
    this.#native = new (loadAddon().Channel)(nameOrArguments);
    this.address = this.#native.address();
    this.parentPid = this.#native.parentId() || undefined;
  }

  /** Begins a period in which `next` gives frames: all that are published by now, and then those that come in time. */
  serve(milliseconds: number): void {
    if (this.#frames.words.byteLength !== BUFFER_BYTES) this.#resize(BUFFER_BYTES);
    this.#native.serve(milliseconds);
  }

  /** The next frames, which stay valid until the next call, or nothing once the period is over. */
  next(ticking: boolean): Frames | undefined {
    let bytes = this.#native.next(ticking);
    while (bytes < 0) {
      this.#resize(-bytes);
      bytes = this.#native.next(ticking);
    }
    this.#frames.length = bytes >> 2;
    return bytes === 0 ? undefined : this.#frames;
  }

  answer(process: number, slot: number, verdict: Uint8Array): void {
    this.#native.answer(process, slot, verdict);
  }

  configure(process: number, { mode, stacks, noCommands, unjudged }: Policy): void {
    this.#native.configure(process, MODES[mode] | (stacks ? STACKS : 0) | (noCommands ? NO_COMMANDS : 0), unjudged);
  }

  blockSite(process: number, site: number, record: number): void {
    this.#native.blockSite(process, site, record);
  }

  announceMessages(process: number): void {
    this.#native.announceMessages(process);
  }

  /** The pid through which the process's descendants can be ended, or 0. */
  treeRoot(process: number): number {
    return this.#native.treeRoot(process);
  }

  kill(process: number): void {
    this.#native.kill(process);
  }

  /** Keeps the processes from giving up on a checker that is slow between two calls of `next`. */
  beat(): void {
    this.#native.beat();
  }

  close(): void {
    this.#native.close();
  }

  #resize(bytes: number): void {
    const buffer = new ArrayBuffer(bytes);
    this.#frames.words = new Int32Array(buffer);
    this.#native.setBuffer(buffer);
  }
}

/** Accepts this user's processes. The address need not be secret: the system says who is connecting. */
export function listen(address = `vk-interlock-${process.pid}-${Math.random().toString(36).slice(2)}`): Channel {
  return new Channel(address);
}

/** The address that `watch` takes when it is given none. */
export function wellKnownAddress(): string {
  return `vk-interlock-watch-${process.getuid?.() ?? Buffer.from(userInfo().username).toString("hex")}`;
}

/** Serves the process whose layer started this one, with these arguments. */
export function adoptParent(args: readonly string[]): Channel {
  return new Channel(args);
}
