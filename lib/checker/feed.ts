/** Decodes frames, and hands each to the engine. A process whose frames make no sense is dropped, and the others go on. */
import type { ProcessControl } from "../capture/channel.ts";
import * as Frame from "../capture/frame.ts";
import { MalformedRecord, RecordReader } from "../capture/reader.ts";
import { type RecordType, recordTypes } from "../generated/decoders.ts";
import type { CommandArguments, NoteArguments } from "../generated/types.ts";
import type { CommandName, CommandType } from "../model/call.ts";
import type { Thread } from "../model/process.ts";
import type { Checker } from "./checker.ts";

type Note = { [Name in keyof NoteArguments]: { name: Name; args: NoteArguments[Name] } }[keyof NoteArguments];

const MAX_NOTES = 1 << 20;
const STRANGER = "it comes before the process has introduced itself";

export class Feed {
  private readonly checker: Checker;
  private readonly control: ProcessControl | undefined;
  private readonly reader = new RecordReader();
  /** The processes that were dropped and have not gone yet, with their pids. */
  readonly dropped = new Map<number, number>();
  /** Who sent the last frame. There is no thread unless the process is attached. */
  private lastNumber = 0;
  private lastThread: Thread | undefined = undefined;

  constructor(checker: Checker, control?: ProcessControl) {
    this.checker = checker;
    this.control = control;
  }

  take({ words, length }: Frame.Frames): void {
    const { timeline } = this.checker;
    for (let start = 0, end = 0; start < length; start = end) {
      end = start + ((words[start + Frame.SIZE] as number) >> 2);
      const kind = words[start + Frame.KIND] as number;
      if (timeline !== undefined) timeline.now = timeOf(words, start);
      if (kind & Frame.DELIVERS) this.openVerdict(kind);
      try {
        this.frame(words, start, end, kind);
      } catch (error) {
        this.drop(words[start + Frame.PROCESS] as number, error);
      }
      if (timeline !== undefined) timeline.flushFaults();
      if (kind & Frame.DELIVERS) this.sendVerdict(words[start + Frame.PROCESS] as number, kind);
    }
  }

  private openVerdict(kind: number): void {
    const { delivery } = this.checker;
    delivery.active = this.control !== undefined;
    delivery.hasCallback = (kind & Frame.HAS_CALLBACK) !== 0;
  }

  private sendVerdict(number: number, kind: number): void {
    const verdict = this.checker.delivery.take();
    if (verdict !== undefined) this.control?.answer(number, kind >>> Frame.SLOT_SHIFT, verdict);
  }

  private frame(words: Int32Array, start: number, end: number, kind: number): void {
    const type = recordTypes[kind & Frame.RECORD_MASK];
    if (type === undefined) throw new MalformedRecord("its type is unknown");
    const number = words[start + Frame.PROCESS] as number;
    const id = words[start + Frame.THREAD] as number;
    if (number !== this.lastNumber || id !== this.lastThread?.id) this.turnTo(number, id);
    const thread = this.lastThread;
    if (type.kind === "note") this.anyNote(words, start, end, type);
    else if (thread === undefined) throw new MalformedRecord(STRANGER);
    else if (kind & Frame.RETURN) this.returned(words, start, end, type, thread);
    else this.called(words, start, end, type, thread);
  }

  private turnTo(number: number, id: number): void {
    this.lastNumber = number;
    this.lastThread = this.checker.model.processes.get(number)?.thread(id);
  }

  private called(words: Int32Array, start: number, end: number, type: CommandType, thread: Thread): void {
    // A callback's own calls reach no callback, so real calls nest two deep.
    if (thread.call?.outer?.outer?.outer !== undefined)
      throw new MalformedRecord("too many calls of one thread have not returned");
    const args = this.reader.read<CommandArguments[CommandName]>(words, start + Frame.HEADER_WORDS, end, type.decode);
    this.checker.begin(thread, type, words[start + Frame.DETAIL] as number, args);
  }

  private returned(words: Int32Array, start: number, end: number, type: CommandType, { call }: Thread): void {
    if (call === undefined || call.type !== type) throw new MalformedRecord("it is the return of no call");
    const body = start + Frame.HEADER_WORDS;
    const output = body < end && type.decodeOutput ? this.reader.read(words, body, end, type.decodeOutput) : null;
    this.checker.end(call, words[start + Frame.DETAIL] as number, output ?? undefined);
  }

  private anyNote(words: Int32Array, start: number, end: number, { name, decode }: RecordType): void {
    const note = { name, args: this.reader.read<unknown>(words, start + Frame.HEADER_WORDS, end, decode) } as Note;
    const { lastNumber: number, lastThread: thread } = this;
    if (note.name === "tick") this.checker.hangs.tick(timeOf(words, start) / 1e9, note.args.paused !== 0);
    else if (note.name === "processGone") this.gone(number, note.args.problem);
    else if (thread !== undefined) this.note(note, thread);
    else if (note.name === "processInfo" && !this.dropped.has(number)) this.checker.attach(number, note.args);
    else throw new MalformedRecord(STRANGER);
  }

  private note({ name, args }: Note, thread: Thread): void {
    const { process, notes } = thread;
    if (name === "layerSetting") this.checker.settings.addLayerSetting(process, args);
    else if (name === "callSite")
      this.checker.sites.define(process, args.site & 0xffff, args.frames?.slice(0, 64) ?? []);
    else if (name === "externalProperties") process.devices.get(args.device)?.describeHandleType(args);
    else if (name === "processExit") this.checker.exit(thread);
    else if (name === "deviceInfo") thread.notes = { ...notes, device: args };
    else if (name === "handleFacts") thread.notes = { ...notes, handle: args };
    else if (name === "handleAudit") thread.notes = { ...notes, held: args.held ?? [] };
    else if (name !== "counterValue") throw new MalformedRecord(`a ${name} note is out of place`);
    else if (notes?.counters === undefined) thread.notes = { ...notes, counters: [args] };
    else if (notes.counters.push(args) > MAX_NOTES) throw new MalformedRecord("its notes lead to no call");
  }

  private gone(number: number, problem: string | null | undefined): void {
    const process = this.lastThread?.process;
    this.lastThread = undefined;
    const wasDropped = this.dropped.delete(number);
    if (process !== undefined) this.checker.detach(process);
    if (!problem || wasDropped) return;
    this.checker.incomplete(
      process ? `Process ${process.pid} ${problem}, so its later calls went unchecked.` : problem,
    );
  }

  private drop(number: number, error: unknown): void {
    if (this.dropped.has(number)) return;
    const process = this.checker.model.processes.get(number);
    this.dropped.set(number, process?.pid ?? 0);
    this.lastThread = undefined;
    const who = process ? `Process ${process.pid}` : "A process";
    const cause =
      error instanceof MalformedRecord
        ? `sent a malformed record (${error.message})`
        : `made the checker fail, which is a bug in vk-interlock (${error instanceof Error ? error.stack : error})`;
    this.checker.incomplete(`${who} ${cause}, so its later calls went unchecked.`);
    if (process !== undefined) this.checker.detach(process);
  }
}

/** Nanoseconds. After 104 days of uptime they are no longer exact, which no use of them minds. */
function timeOf(words: Int32Array, start: number): number {
  return (
    ((words[start + Frame.TIME_HIGH] as number) >>> 0) * 2 ** 32 + ((words[start + Frame.TIME_LOW] as number) >>> 0)
  );
}
