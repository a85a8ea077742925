/**
 * Watches the waits. Whether a wait is a hang is known only in hindsight, so a hang's finding is provisional: it is shown
 * at once, and withdrawn if the wait ends after all. Only a wait that has lasted for `maxWait` is a hang whatever follows.
 */

import { Forecasts } from "../analysis/forecast.ts";
import { findStall, type Stall, tooLongStall } from "../analysis/stall.ts";
import { haveOneRoot, lowestFirst } from "../analysis/stall-groups.ts";
import type { Call } from "../core/call.ts";
import { currentWait, describeGoal, type HostWait } from "../core/host-wait.ts";
import type { Model } from "../core/model.ts";
import type { Process, Thread } from "../core/process.ts";
import type { Judge, Violation } from "../judge/judge.ts";
import { describeFrame } from "../report/describe.ts";
import type { Finding } from "../report/finding.ts";
import type { Sites } from "./call-sites.ts";
import type { EngineConfig } from "./contract.ts";
import type { Findings } from "./findings.ts";

/** Ticks come every 50 ms. A longer gap means that the checker itself was not running, and counts as no more than this. */
const LONGEST_TICK = 0.25;
/** The time between two looks at the waits that are overdue and unexplained, as a part of the timeout. */
const EXAMINATION_INTERVAL = 0.2;

/** An overdue wait that has been diagnosed. */
interface Hang {
  readonly stall: Stall;
  /** The model's clock at the diagnosis. */
  readonly at: number;
  /** Missing if its rule is ignored, or it has a leader. */
  finding?: Finding;
  violation?: Violation;
  /** The hang of another thread that waits for the same counter, whose finding tells of this wait too. */
  readonly leader?: Hang;
  /** It has lasted for `maxWait`. */
  final: boolean;
  /** The clock when a process that could end the wait was first seen to go on. */
  resumed?: number;
}

export interface HangContext {
  config: EngineConfig;
  model: Model;
  judge: Judge;
  findings: Findings;
  sites: Sites;
  kill: ((processes: readonly Process[]) => readonly Process[]) | undefined;
  notice(text: string): void;
}

export class HangWatch {
  readonly overdue = new Map<Thread, Hang>();
  private readonly context: HangContext;
  private readonly killed = new WeakSet<Process>();
  /** For each process, the calls that have been called slow, by command and site. */
  private readonly slow = new WeakMap<Process, Set<string>>();
  /** The threads whose waits have been described, with the clock at which those began. */
  private readonly described = new WeakMap<Thread, number>();
  /** When each thread was last seen to lack a signal. One that has only just got it is not waiting for slow work. */
  private readonly lacked = new WeakMap<Thread, number>();
  private lastTick: number | undefined = undefined;
  private nextExamination = 0;
  private examined: Hang | undefined = undefined;

  constructor(context: HangContext) {
    this.context = context;
  }

  /** `time` is in seconds. While a process is stopped, in a debugger say, no wait grows older. */
  tick(time: number, paused: boolean): void {
    const { model } = this.context;
    const elapsed = Math.min(Math.max(time - (this.lastTick ?? time), 0), LONGEST_TICK);
    this.lastTick = time;
    if (paused) return;
    model.tick(elapsed);
    for (const [thread, hang] of this.overdue) this.review(thread, hang);
    if (model.clock >= this.nextExamination) this.examine();
  }

  /** Takes the violations that its own examination gives rise to. */
  claims(violation: Violation): boolean {
    const hang = this.examined;
    if (hang === undefined || hang.finding !== undefined) return false;
    const { config, findings } = this.context;
    hang.violation = config.onHang === "kill" || hang.final ? { ...violation, severity: "error" } : violation;
    hang.finding = findings.add(hang.violation, true);
    return true;
  }

  /** A call of an overdue thread has returned, and the model has taken note. `wait` is what it waited for. */
  returned(call: Call, wait: HostWait | undefined): void {
    const stall = this.overdue.get(call.thread)?.stall;
    if (stall === undefined || call.thread.retry !== undefined) return;
    if (call.foundDeviceLost) this.overdue.delete(call.thread);
    else if (call.result >= 0 && wait !== undefined && isSameWait(wait, stall))
      this.withdraw(call.thread, "the wait has ended");
    else this.giveUp(call.thread);
  }

  /** This thread is ending its process normally. Its other threads were not hung, short of a certain fault. */
  exits(thread: Thread): void {
    this.giveUp(thread);
    for (const other of thread.process.threads.values()) {
      const stall = this.overdue.get(other)?.stall;
      if (stall?.certain === false) this.withdraw(other, "the program has ended normally");
      else if (stall?.root.kind === "unsignalled") this.giveUp(other);
    }
  }

  leaving(process: Process): void {
    const threads = [...process.threads.values()];
    const unreported = threads.filter(
      (thread) => findingOf(this.overdue.get(thread)) === undefined && this.described.get(thread) !== thread.since,
    );
    if (process.state !== "exiting") this.describe(`Process ${process.pid} ended while it was waiting:`, unreported);
    for (const thread of threads) this.overdue.delete(thread);
  }

  /** Says what these threads are waiting for, if anything, and what holds that up. */
  describe(heading: string, threads: Iterable<Thread>): void {
    const forecasts = new Forecasts(this.context.model.processes.values());
    const stuckEvent = ({ event }: Thread): HostWait[] => (event && findStall(event, forecasts) ? [event] : []);
    const waits = [...threads].flatMap((thread) => currentWait(thread) ?? stuckEvent(thread));
    if (waits.length === 0) return;
    for (const { call } of waits) this.described.set(call.thread, call.thread.since);
    const lines = waits.flatMap((wait) => {
      const chain = findStall(wait, forecasts)?.chain ?? [];
      return [
        `  ${this.describeWait(wait)}`,
        ...chain.map(({ call, message }) => `    ${this.describeCall(call)} ${message}`),
      ];
    });
    this.context.notice([heading, ...lines].join("\n"));
  }

  private describeCall(call: Call): string {
    const site = this.context.sites.references([call])[0]?.site;
    return `${call.type.function}() in process ${call.process.pid}, thread ${call.thread.id}${site ? `, at ${describeFrame(site)},` : ""}`;
  }

  private describeWait({ call, goals, any }: HostWait): string {
    const more = goals.length > 3 ? ["more"] : [];
    const verb = call.thread.event?.call === call ? "asked for an event, which waits" : "waits";
    return `${this.describeCall(call)} ${verb} for ${[...goals.slice(0, 3).map(describeGoal), ...more].join(any ? " or " : " and ")}`;
  }

  /** Stops watching a thread, and those that its finding tells of. Gives its hang if the finding may still change. */
  private release(thread: Thread): Hang | undefined {
    const hang = this.overdue.get(thread);
    for (const [other, each] of this.overdue)
      if (each === hang || (hang && each.leader === hang)) this.overdue.delete(other);
    this.lacked.set(thread, this.context.model.clock);
    if (hang?.final) this.settle(hang);
    return hang?.final || this.killed.has(thread.process) ? undefined : hang;
  }

  /** False if the finding is a repeat of one that has been settled before. */
  private settle({ finding, violation }: Hang): boolean {
    return finding !== undefined && violation !== undefined && this.context.findings.settle(finding, violation);
  }

  private withdraw(thread: Thread, reason: string): void {
    const finding = this.release(thread)?.finding;
    if (finding === undefined) return;
    this.context.findings.all.delete(finding);
    this.context.notice(`${nameOf(finding)} is withdrawn: ${reason}.`);
  }

  /** A program that gives up a wait, or its loop of waits, was stuck but is not hung. */
  private giveUp(thread: Thread): void {
    const hang = this.release(thread);
    if (hang?.finding === undefined) return;
    const wasError = hang.finding.severity === "error";
    if (wasError) hang.finding.severity = "warning";
    if (this.settle(hang) && wasError)
      this.context.notice(`${nameOf(hang.finding)} is now a warning: the program gave up the wait.`);
  }

  private isTooLong({ since }: Thread): boolean {
    const { model, config } = this.context;
    return config.maxWait !== undefined && model.clock - since >= config.maxWait;
  }

  private finalize(thread: Thread, hang: Hang): void {
    const finding = findingOf(hang);
    // Its own rule is ignored, so it is examined again for its length.
    if (finding === undefined) return void this.release(thread);
    hang.final = (hang.leader ?? hang).final = true;
    if (finding.severity === "error") return;
    finding.severity = "error";
    this.context.notice(`${nameOf(finding)} is now an error: the wait has lasted for --max-wait.`);
  }

  private review(thread: Thread, hang: Hang): void {
    const { call, retry } = thread;
    const { certain, processes, root } = hang.stall;
    if (this.killed.has(thread.process)) return;
    if (!certain && processes.some(({ progressed }) => progressed >= hang.at))
      hang.resumed ??= this.context.model.clock;
    if (!call && !retry) this.giveUp(thread);
    else if (hang.final) return;
    else if (this.isTooLong(thread)) this.finalize(thread, hang);
    // A thread that has left its loop unnoticed is not one that goes on waiting.
    else if (hang.resumed !== undefined && (call || (retry?.at ?? 0) >= hang.resumed))
      this.withdraw(thread, "the program has gone on while this thread waits");
    else if (root.kind === "unsignalled" && root.others.some((other) => hasChanged(other, hang.at)))
      this.withdraw(thread, "the other process has ended or begun to wait, so the wait is examined again");
  }

  private examine(): void {
    const { model, config } = this.context;
    const isOld = (since: number): boolean => model.clock - since >= config.hangTimeout;
    const isDue = (thread: Thread): boolean => isOld(thread.since) || this.isTooLong(thread);
    const isWatched = (thread: Thread): boolean => thread.process.state === "running" && !this.overdue.has(thread);
    const threads = model.threads().filter((thread) => (thread.call || thread.retry) && isWatched(thread));
    if (!threads.some(isDue)) return;
    this.nextExamination =
      model.clock + EXAMINATION_INTERVAL * Math.min(config.hangTimeout, config.maxWait ?? Infinity);

    const forecasts = new Forecasts(model.processes.values());
    const waits = threads.flatMap((thread) => currentWait(thread) ?? []);
    const stalls = waits.map((wait) => findStall(wait, forecasts));
    // A process that waits for slow work makes no calls, but is not idle.
    const busy = new Set(waits.filter((_, i) => stalls[i] === undefined).map(({ call }) => call.process));
    const isIdle = (process: Process): boolean => isOld(process.progressed) && !busy.has(process);
    const hung = new Set<Process>();
    waits.forEach((wait, i) => {
      const { thread, process } = wait.call;
      const stall = stalls[i];
      if (!isDue(thread) || this.killed.has(process) || this.overdue.has(thread)) return;
      const final = this.isTooLong(thread);
      if (stall !== undefined) this.lacked.set(thread, model.clock);
      else if (!final && isOld(this.lacked.get(thread) ?? 0)) this.noteSlow(wait);
      const isHang = stall !== undefined && (final || stall.certain || stall.processes.every(isIdle));
      if (isHang && this.diagnose(this.gather(stall, stalls), final)) hung.add(process);
      else if (final && this.diagnose([tooLongStall(wait)], true)) hung.add(process);
    });
    // Only now, so that every party to a deadlock has had its finding.
    if (config.onHang === "kill" && hung.size > 0) this.kill([...hung]);
  }

  /** All the stalls that have the root of `stall`, lowest first. An earlier finding about that root gives way. */
  private gather(stall: Stall, current: readonly (Stall | undefined)[]): Stall[] {
    const earlier = [...this.overdue.values()].flatMap((hang) => (hang.final ? [] : hang.stall));
    const fresh = current.filter(
      (each): each is Stall => each !== undefined && !this.overdue.has(each.wait.call.thread),
    );
    const group = [...earlier, ...fresh].filter((each) => haveOneRoot(stall, each));
    for (const { wait } of group)
      this.withdraw(wait.call.thread, "one finding now tells of all the waits for that semaphore");
    return lowestFirst(group);
  }

  private secondsOf({ call }: HostWait): number {
    return Number((this.context.model.clock - call.thread.since).toFixed(1));
  }

  /** Whether it has given a finding, which stands at the first stall's call. */
  private diagnose(group: readonly Stall[], final: boolean): boolean {
    const { judge, model } = this.context;
    const [stall, ...peers] = group as [Stall, ...Stall[]];
    const hang: Hang = { stall, at: model.clock, final };
    this.examined = hang;
    judge.announce("stall", { ...stall, seconds: this.secondsOf(stall.wait), peers }, stall.wait.call);
    this.examined = undefined;
    // A wait whose own rule is ignored is still to be reported for its length.
    if (final && hang.finding === undefined && stall.root.kind !== "tooLong") return false;
    this.overdue.set(stall.wait.call.thread, hang);
    for (const peer of peers)
      this.overdue.set(peer.wait.call.thread, { stall: peer, at: hang.at, leader: hang, final });
    return hang.finding !== undefined;
  }

  private noteSlow(wait: HostWait): void {
    const { process, type, site } = wait.call;
    const known = this.slow.get(process) ?? new Set();
    const key = `${type.number} ${site}`;
    if (known.has(key)) return;
    this.slow.set(process, known.add(key));
    const cause = "All that it needs has been submitted, so the device is slow or stuck.";
    this.context.notice(`${this.describeWait(wait)}, and has for ${this.secondsOf(wait)} s. ${cause}`);
  }

  private kill(hung: readonly Process[]): void {
    for (const process of hung) this.killed.add(process);
    const { kill, notice } = this.context;
    const cause = `because of the hang in process ${hung.map(({ pid }) => pid).join(" and ")}.`;
    if (kill !== undefined) notice(`Ending the program, ${cause}`);
    for (const process of kill?.(hung) ?? []) this.killed.add(process);
  }
}

function findingOf(hang: Hang | undefined): Finding | undefined {
  return (hang?.leader ?? hang)?.finding;
}

function hasChanged({ gone, threads }: Process, time: number): boolean {
  return gone || [...threads.values()].some((thread) => thread.since >= time && currentWait(thread) !== undefined);
}

function isSameWait({ call, goals }: HostWait, { wait, goal }: Stall): boolean {
  if (goal.kind !== "payload") return call.name === wait.call.name;
  return call === wait.call || goals.some((each) => each.kind === "payload" && each.object === goal.object);
}

function nameOf({ id, function: command, pid }: Finding): string {
  return `${id} in ${command}() of process ${pid}`;
}
