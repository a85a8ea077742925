/**
 * The engine. It takes the records of all processes, in order, and has the rules judge each before the model takes it in.
 * What it finds follows from those records alone, so a trace gives the same findings as its run.
 */

import { SharedMemoryWatch } from "../analysis/shared-memory.ts";
import type { ProcessControl } from "../capture/channel.ts";
import type { Adapter } from "../core/adapter.ts";
import type { Call, CommandName, CommandType } from "../core/call.ts";
import { Model } from "../core/model.ts";
import { Origins } from "../core/origins.ts";
import { Process, type Thread } from "../core/process.ts";
import { D3d12Adapter } from "../d3d12/adapter.ts";
import { recordTypes } from "../generated/decoders.ts";
import type { CommandArguments, NoteArguments, U64 } from "../generated/types.ts";
import { HeaderAdapter } from "../header/adapter.ts";
import { Judge } from "../judge/judge.ts";
import type { Rule } from "../judge/rule.ts";
import type { ProcessSummary, Report } from "../report/finding.ts";
import { builtinRules } from "../rules/builtin.ts";
import { catalogIds, makeCatalog } from "../rules/catalog.ts";
import { VulkanAdapter } from "../vulkan/adapter.ts";
import type { Sites } from "./call-sites.ts";
import type { DecodedCall, EngineConfig, Observer } from "./contract.ts";
import { Delivery } from "./delivery.ts";
import { Findings } from "./findings.ts";
import { HangWatch } from "./hang-watch.ts";
import { ProcessSettings } from "./process-settings.ts";
import { seenIn } from "./seen.ts";
import { Timeline } from "./timeline.ts";

export interface EngineContext {
  config: EngineConfig;
  observer: Observer;
  sites: Sites;
  /** Only live processes can be answered. */
  control?: ProcessControl;
  /** Ends the program that these hung processes belong to. Gives all that it has ended. */
  kill?(processes: readonly Process[]): readonly Process[];
  /** Leaves out our own rules. */
  onlyUserRules?: boolean;
}

export class Engine {
  readonly model: Model;
  readonly delivery: Delivery;
  readonly settings: ProcessSettings;
  readonly hangs: HangWatch;
  readonly sites: Sites;
  readonly timeline: Timeline | undefined;
  private readonly observer: Observer;
  /** Whether anybody wants to hear of every call. */
  private readonly observed: boolean;
  private readonly judge: Judge;
  private readonly findings: Findings;
  private readonly sharedMemory: SharedMemoryWatch;
  private readonly origins = new Origins();
  private readonly vulkan: VulkanAdapter;
  /** The adapter of each command, by its record's number. */
  private readonly adapters: readonly (Adapter | undefined)[];
  /** Of the processes that have gone. */
  private readonly summaries = new Map<number, ProcessSummary>();
  private readonly reasons = new Set<string>();
  private calls = 0;

  constructor({ config, observer, sites, control, kill, onlyUserRules = false }: EngineContext) {
    this.observer = observer;
    this.sites = sites;
    this.delivery = new Delivery(control);
    this.timeline = observer.timeline && new Timeline(observer.timeline);
    this.observed = this.timeline !== undefined || observer.call !== undefined;
    const rules = onlyUserRules ? config.rules : [...builtinRules, ...config.rules];
    const judge = new Judge(
      rules,
      {
        violation: (violation) => void (this.hangs.claims(violation) || this.findings.add(violation)),
        ruleThrew: (rule, error, call) => this.ruleThrew(rule, error, call),
      },
      !onlyUserRules,
    );
    this.judge = judge;
    const { origins } = this;
    const incomplete = (reason: string): void => this.incomplete(reason);
    this.vulkan = new VulkanAdapter(origins, judge, incomplete);
    this.model = new Model([
      this.vulkan,
      new HeaderAdapter(origins, incomplete),
      new D3d12Adapter(origins, incomplete),
    ]);
    this.sharedMemory = new SharedMemoryWatch(this.model.processes, (name, subject, now) => {
      if (this.timeline) this.timeline.accesses = subject;
      judge.announce(name, subject, now);
      if (this.timeline) this.timeline.accesses = undefined;
    });
    this.adapters = recordTypes.map(({ kind, name }) =>
      kind === "command" ? this.model.adapters.find((adapter) => adapter.owns(name)) : undefined,
    );

    const knownIds = [...catalogIds(), ...config.rules.map(({ id }) => id)];
    // There is no telling which commands hold the structs that a user's rule asks for.
    const unjudged = Uint8Array.from(recordTypes, ({ kind, name }) =>
      Number(kind === "command" && config.rules.length === 0 && !judge.looksAt(name)),
    );
    this.settings = new ProcessSettings({ config, observer, control, knownIds, unjudged });
    this.findings = new Findings({
      config,
      observer,
      sites,
      texts: () => new Map([...makeCatalog(), ...config.rules].map((rule) => [rule.id, rule])),
      delivery: this.delivery,
      settingsOf: (process) => this.settings.of(process),
      onNew: (finding) => this.timeline?.fault(finding),
    });
    const notice = (text: string): void => observer.notice?.(text);
    this.hangs = new HangWatch({ config, model: this.model, judge, findings: this.findings, sites, kill, notice });
  }

  /** The number of processes that have ever been attached. */
  get seen(): number {
    return this.summaries.size + this.model.processes.size;
  }

  attach(number: number, info: NoteArguments["processInfo"]): Process {
    const process = new Process(number, info.pid, info.executable ?? "", this.model.census);
    this.model.add(process);
    this.settings.add(process, info);
    this.timeline?.process(process);
    return process;
  }

  begin(thread: Thread, type: CommandType, site: number, args: CommandArguments[CommandName]): void {
    const adapter = this.adapters[type.number] as Adapter;
    const call = adapter.open(++this.calls, type, thread, site, args);
    this.model.open(call, adapter);
    if (type.name === "vkCreateInstance" || thread.process.calls === 1) this.applySettings(thread.process);
    this.judge.begin(call, this.vulkan.exports);
    adapter.begin(call);
    const { sharedMemory } = this;
    if (call.batch !== undefined) this.submitted(call);
    if (sharedMemory.isWaiting) sharedMemory.review(call);
    this.timeline?.begin(call);
  }

  end(call: Call, result: number, output: readonly U64[] | undefined): void {
    const { model, hangs } = this;
    call.result = result;
    call.output = output;
    const adapter = this.adapters[call.type.number] as Adapter;
    if (call.thread.notes !== undefined) model.takeNotes(call, adapter);
    if (result < 0 && call.foundDeviceLost) this.describeLoss(call);
    this.judge.returned(call);
    if (call.notes?.held !== undefined) this.announceHeld(call.notes.held, false, call);
    if (this.observed || hangs.overdue.size > 0) this.endInView(call, adapter);
    else model.end(call, adapter);
    if (this.sharedMemory.isWaiting) this.sharedMemory.review(call);
    model.close(call);
  }

  /** The process is ending normally. */
  exit(thread: Thread): void {
    const { process, notes } = thread;
    process.state = "exiting";
    this.hangs.exits(thread);
    thread.notes = undefined;
    if (notes?.held !== undefined && process.lastCall !== undefined)
      this.announceHeld(notes.held, true, process.lastCall);
  }

  detach(process: Process): void {
    this.delivery.late.abandon(process);
    this.hangs.leaving(process);
    for (const call of process.openCalls()) this.observer.call?.(decodedCall(call));
    this.summaries.set(process.number, summaryOf(process));
    this.sharedMemory.forget(process);
    this.model.remove(process);
  }

  /** Something has gone unchecked. */
  incomplete(reason: string): void {
    if (this.reasons.size < 100) this.reasons.add(reason);
  }

  report(): Report {
    const live = [...this.model.processes].map(([number, process]) => [number, summaryOf(process)] as const);
    const processes = [...this.summaries, ...live].sort(([a], [b]) => a - b).map(([, summary]) => summary);
    return {
      version: 1,
      complete: this.reasons.size === 0,
      reasons: [...this.reasons],
      processes,
      findings: [...this.findings.all],
      hidden: this.findings.hidden.all(),
      seen: seenIn(this.model.census),
    };
  }

  private submitted(call: Call): void {
    if (call.isSubmit) this.model.census.submits++;
    this.sharedMemory.submitted(call);
  }

  private describeLoss({ device, process }: Call): void {
    if (device?.lost !== false) return;
    this.hangs.describe(
      `${device} of process ${process.pid} was lost while these were waiting:`,
      process.threads.values(),
    );
  }

  /** Lets a call take effect, and tells those who follow it. */
  private endInView(call: Call, adapter: Adapter): void {
    const { result, output } = call;
    const submitted = call.batch !== undefined;
    const overdue = this.hangs.overdue.has(call.thread);
    const wait = overdue ? call.hostWait() : undefined;
    this.model.end(call, adapter);
    if (overdue) this.hangs.returned(call, wait);
    this.timeline?.end(call, submitted);
    this.observer.call?.({ ...decodedCall(call), result, ...(output && { output }) });
  }

  private applySettings(process: Process): void {
    for (const problem of this.settings.apply(process)) {
      this.observer.notice?.(problem);
      this.delivery.addSettingsProblem(problem);
    }
  }

  private announceHeld(numbers: readonly number[], exiting: boolean, call: Call): void {
    const origins = this.origins.held(numbers);
    this.judge.announce("heldHandles", { exports: this.vulkan.exports.held(numbers), origins, exiting }, call);
  }

  private ruleThrew(rule: Rule, error: unknown, call: Call): void {
    const reason = `The rule ${rule.id} threw in ${call.type.function}() (call ${call.number}), and was switched off: ${error}`;
    this.incomplete(reason);
    this.observer.notice?.(
      [reason, ...(error instanceof Error ? (error.stack?.split("\n").slice(1, 2) ?? []) : [])].join("\n"),
    );
  }
}

function summaryOf({ pid, executable, calls, commandLine, waited }: Process): ProcessSummary {
  return { pid, name: executable, calls, ...(commandLine && { commandLine }), ...(waited && { waited }) };
}

function decodedCall({ number, name, type, process, thread, arguments: args }: Call): DecodedCall {
  return {
    call: number,
    name,
    function: type.function,
    pid: process.pid,
    thread: thread.id,
    arguments: args,
  } as DecodedCall;
}
