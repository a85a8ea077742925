/** Checks live processes. It is synchronous, so it needs a Worker or a process to itself. */
import type { Channel } from "../capture/channel.ts";
import { systemSymbolizer } from "../capture/symbols.ts";
import { type Chunk, ChunkEncoder, encodeFileHeader } from "../capture/trace.ts";
import type { Process } from "../core/process.ts";
import { Sites } from "../engine/call-sites.ts";
import type { EngineConfig, Observer } from "../engine/contract.ts";
import { Engine } from "../engine/engine.ts";
import { FrameReader } from "../engine/frame-reader.ts";
import type { Report } from "../report/finding.ts";
import { killTrees } from "./kill.ts";
import type { NestedRuns } from "./nested-runs.ts";
import { Strays } from "./strays.ts";

export class LiveCheck {
  /** Set if all the processes are part of one command: its pid, or 0 once it has ended. */
  command: number | undefined = undefined;
  /** Set if the command may start checkers of its own: takes what they have said. */
  takeNestedRuns: (() => NestedRuns) | undefined = undefined;
  private readonly channel: Channel;
  private readonly observer: Observer;
  private readonly sites: Sites;
  private readonly engine: Engine;
  private readonly frameReader: FrameReader;
  private readonly chunks = new ChunkEncoder();
  private readonly strays = new Strays();

  constructor(channel: Channel, config: EngineConfig, observer: Observer) {
    this.channel = channel;
    this.observer = observer;
    this.sites = new Sites(systemSymbolizer(), (symbols) => {
      channel.beat();
      this.record({ kind: "symbols", symbols });
    });
    this.engine = new Engine({
      config,
      observer,
      sites: this.sites,
      control: channel,
      kill: (hung) => this.kill(hung),
    });
    this.frameReader = new FrameReader(this.engine, channel);
    observer.trace?.(encodeFileHeader());
    const { hangTimeout, maxWait, onHang } = config;
    this.record({ kind: "options", options: { hangTimeout, maxWait, onHang } });
  }

  /** The pids of the processes that are attached now. */
  get connected(): readonly number[] {
    return [...[...this.engine.model.processes.values()].map(({ pid }) => pid), ...this.frameReader.dropped.values()];
  }

  /** The number of processes that have ever been attached. */
  get seen(): number {
    return this.engine.seen;
  }

  /** Checks all that has been published, and goes on for about this long, or until the last process has gone. */
  step(milliseconds: number): void {
    const { channel, frameReader } = this;
    const { model } = this.engine;
    if (this.command !== undefined) this.strays.look(this.command, () => this.connected);
    channel.serve(milliseconds);
    for (let frames = channel.next(model.waiting > 0); frames !== undefined; frames = channel.next(model.waiting > 0)) {
      if (this.observer.trace !== undefined) this.record({ kind: "frames", frames });
      frameReader.take(frames);
    }
  }

  /** Says what is waiting now. */
  describeWaits(): void {
    this.engine.hangs.describe("These are still waiting:", this.engine.model.threads());
  }

  report(): Report {
    return this.engine.report();
  }

  /** Closes the channel. Processes that are still attached go on unchecked. */
  finish(): Report {
    const reasons = [...this.engine.model.processes.values()]
      .filter(({ state }) => state === "running")
      .map(({ pid }) => `Process ${pid} was still running when the check ended.`);
    reasons.push(...this.strays.reasons(this.report().processes.map(({ pid }) => pid)));
    const nested = this.takeNestedRuns?.();
    reasons.push(...(nested?.reasons ?? []));
    if (nested?.notice !== undefined) this.observer.notice?.(nested.notice);
    else if (this.seen === 0 && reasons.length === 0 && this.report().complete) {
      reasons.push(
        "No process loaded the layer, so nothing was checked. Does the command create a Vulkan instance? `vk-interlock doctor` tests the set-up.",
      );
    }
    this.channel.close();
    for (const process of this.engine.model.processes.values()) this.engine.delivery.late.abandon(process);
    // A trace may be checked with other rules, which find fault with other calls.
    this.sites.finish(this.observer.trace !== undefined);
    for (const reason of reasons) this.engine.incomplete(reason);
    this.record({ kind: "end", reasons });
    return this.report();
  }

  /** Without a command, as under `watch`, the other processes may have nothing to do with the hung ones. */
  private kill(hung: readonly Process[]): readonly Process[] {
    const { channel, command } = this;
    const doomed = command === undefined ? hung : [...this.engine.model.processes.values()];
    killTrees([command ?? 0, ...doomed.map(({ number }) => channel.treeRoot(number))]);
    for (const { number } of doomed) channel.kill(number);
    return doomed;
  }

  private record(chunk: Chunk): void {
    this.observer.trace?.(this.chunks.encode(chunk));
  }
}
