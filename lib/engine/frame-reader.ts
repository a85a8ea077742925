/** Decodes frames, and hands each to the engine. A process whose frames make no sense is dropped, and the others go on. */
import type { ProcessControl } from "../capture/channel.ts";
import { commandLineOf } from "../capture/command-line.ts";
import * as Frame from "../capture/frame.ts";
import { MalformedRecord, RecordReader } from "../capture/reader.ts";
import type { CommandName, CommandType, Note } from "../core/call.ts";
import type { Thread } from "../core/process.ts";
import { type RecordType, recordTypes } from "../generated/decoders.ts";
import type { CommandArguments } from "../generated/types.ts";
import type { Engine } from "./engine.ts";

const STRANGER = "it comes before the process has introduced itself";
/** The application hears what there is to say about such a frame, now or later. */
const HEARD = Frame.DELIVERS | Frame.DEFERS;

export class FrameReader {
  private readonly engine: Engine;
  private readonly control: ProcessControl | undefined;
  private readonly reader = new RecordReader();
  /** The processes that were dropped and have not gone yet, with their pids. */
  readonly dropped = new Map<number, number>();
  /** Who sent the last frame. There is no thread unless the process is attached. */
  private lastNumber = 0;
  private lastThread: Thread | undefined = undefined;

  constructor(engine: Engine, control?: ProcessControl) {
    this.engine = engine;
    this.control = control;
  }

  take({ words, length }: Frame.Frames): void {
    const { timeline } = this.engine;
    for (let start = 0, end = 0; start < length; start = end) {
      end = start + ((words[start + Frame.SIZE] as number) >> 2);
      const kind = words[start + Frame.KIND] as number;
      if (timeline !== undefined) timeline.now = timeOf(words, start);
      if (kind & HEARD) this.openVerdict(kind);
      try {
        this.frame(words, start, end, kind);
      } catch (error) {
        this.drop(words[start + Frame.PROCESS] as number, error);
      }
      if (timeline !== undefined) timeline.flushFaults();
      if (kind & HEARD) this.sendVerdict(words[start + Frame.PROCESS] as number, kind);
    }
  }

  private openVerdict(kind: number): void {
    const { delivery } = this.engine;
    delivery.active = this.control !== undefined;
    delivery.hasCallback = (kind & Frame.HAS_CALLBACK) !== 0;
  }

  private sendVerdict(number: number, kind: number): void {
    const verdict = this.engine.delivery.take();
    if (verdict !== undefined) this.control?.answer(number, kind >>> Frame.SLOT_SHIFT, verdict);
  }

  private frame(words: Int32Array, start: number, end: number, kind: number): void {
    const type = recordTypes[kind & Frame.RECORD_MASK];
    if (type === undefined) throw new MalformedRecord("its type is unknown");
    const number = words[start + Frame.PROCESS] as number;
    const id = words[start + Frame.THREAD] as number;
    if (number !== this.lastNumber || id !== this.lastThread?.id) this.turnTo(number, id);
    const thread = this.lastThread;
    if (kind & Frame.DEFERS && thread !== undefined) this.defer(thread, kind);
    if (type.kind === "note") this.anyNote(words, start, end, type);
    else if (thread === undefined) throw new MalformedRecord(STRANGER);
    else if (kind & Frame.RETURN) this.returned(words, start, end, type, thread);
    else this.called(words, start, end, type, thread);
  }

  private defer(thread: Thread, kind: number): void {
    const { delivery } = this.engine;
    if (kind & Frame.DELIVERS) delivery.addLate(thread, false);
    else delivery.deferredFor = thread;
  }

  private turnTo(number: number, id: number): void {
    this.lastNumber = number;
    this.lastThread = this.engine.model.processes.get(number)?.thread(id);
  }

  private called(words: Int32Array, start: number, end: number, type: CommandType, thread: Thread): void {
    // A callback's own calls reach no callback, so real calls nest two deep.
    if (thread.call?.outer?.outer?.outer !== undefined)
      throw new MalformedRecord("too many calls of one thread have not returned");
    const args = this.reader.read<CommandArguments[CommandName]>(words, start + Frame.HEADER_WORDS, end, type.decode);
    this.engine.begin(thread, type, words[start + Frame.DETAIL] as number, args);
  }

  private returned(words: Int32Array, start: number, end: number, type: CommandType, { call }: Thread): void {
    if (call === undefined || call.type !== type) throw new MalformedRecord("it is the return of no call");
    const body = start + Frame.HEADER_WORDS;
    const output = body < end && type.decodeOutput ? this.reader.read(words, body, end, type.decodeOutput) : null;
    this.engine.end(call, words[start + Frame.DETAIL] as number, output ?? undefined);
  }

  private anyNote(words: Int32Array, start: number, end: number, { name, decode }: RecordType): void {
    const note = { name, args: this.reader.read<unknown>(words, start + Frame.HEADER_WORDS, end, decode) } as Note;
    const { lastNumber: number, lastThread: thread } = this;
    if (note.name === "tick") this.engine.hangs.tick(timeOf(words, start) / 1e9, note.args.paused !== 0);
    else if (note.name === "processGone") this.gone(number, note.args.problem);
    else if (thread !== undefined) this.note(note, thread);
    else if (note.name === "processInfo" && !this.dropped.has(number)) this.engine.attach(number, note.args);
    else throw new MalformedRecord(STRANGER);
  }

  private note(note: Note, thread: Thread): void {
    const { name, args } = note;
    const { process, notes } = thread;
    const { engine } = this;
    if (name === "layerSetting") engine.settings.addLayerSetting(process, args);
    else if (name === "commandLine") process.commandLine = commandLineOf(args.text);
    else if (name === "callSite") engine.sites.define(process, args.site & 0xffff, args.frames?.slice(0, 64) ?? []);
    else if (name === "audience") engine.delivery.late.setAudience(thread, args.number);
    else if (name === "collectMessages") engine.delivery.addLate(thread, true);
    else if (name === "timeWaited")
      process.waited = { seconds: args.waitedMilliseconds / 1000, of: args.checkedMilliseconds / 1000 };
    else if (name === "processExit") engine.exit(thread);
    else if (name === "handleFacts") thread.notes = { ...notes, handle: args };
    else if (name === "handleAudit") thread.notes = { ...notes, held: args.held ?? [] };
    else if (!engine.model.adapters.some((adapter) => adapter.note(note, thread)))
      throw new MalformedRecord(`a ${name} note is out of place`);
  }

  private gone(number: number, problem: string | null | undefined): void {
    const process = this.lastThread?.process;
    this.lastThread = undefined;
    const wasDropped = this.dropped.delete(number);
    if (process !== undefined) this.engine.detach(process);
    if (!problem || wasDropped) return;
    this.engine.incomplete(process ? `Process ${process.pid} ${problem}, so its later calls went unchecked.` : problem);
  }

  private drop(number: number, error: unknown): void {
    if (this.dropped.has(number)) return;
    const process = this.engine.model.processes.get(number);
    this.dropped.set(number, process?.pid ?? 0);
    this.lastThread = undefined;
    const who = process ? `Process ${process.pid}` : "A process";
    const cause =
      error instanceof MalformedRecord
        ? `sent a malformed record (${error.message})`
        : `made the checker fail, which is a bug in vk-interlock (${error instanceof Error ? error.stack : error})`;
    this.engine.incomplete(`${who} ${cause}, so its later calls went unchecked.`);
    if (process !== undefined) this.engine.detach(process);
  }
}

/** Nanoseconds. After 104 days of uptime they are no longer exact, which no use of them minds. */
function timeOf(words: Int32Array, start: number): number {
  return (
    ((words[start + Frame.TIME_HIGH] as number) >>> 0) * 2 ** 32 + ((words[start + Frame.TIME_LOW] as number) >>> 0)
  );
}
