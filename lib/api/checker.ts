/** A checker for programs that the caller starts. */
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { UsageError } from "../common/usage-error.ts";
import { NESTED_RUNS, newNestedRunsPath } from "../hosting/nested-runs.ts";
import { heapLimits } from "../hosting/v8.ts";
import type { Event, Request, WorkerData } from "../hosting/worker-protocol.ts";
import { requireBinaries } from "../install/binaries.ts";
import { type Environment, layerVariables } from "../install/environment.ts";
import { packageRoot } from "../install/paths.ts";
import type { Finding, Report } from "../report/finding.ts";
import { exitCodeOf } from "../session/exit-status.ts";
import {
  asUsageError,
  attempt,
  type CheckOptions,
  defaults,
  failOnOf,
  optionVariables,
  pickOptions,
  refuseProblems,
} from "../session/options.ts";
import { describeStuckRule, newRuleTrack, STUCK_RULE_SECONDS, watchRules } from "../user-rules/watchdog.ts";
import { type Deferred, deferred } from "./deferred.ts";
import type { CheckResult, Listeners } from "./listeners.ts";

export interface CheckerOptions extends CheckOptions, Listeners {
  /** The environment that the programs would otherwise have. The default is this process's. */
  env?: Environment;
  /** Where to listen. The default is a new, private address. */
  address?: string;
}

export interface Checker extends AsyncDisposable {
  /** The whole environment for a program that is to be checked. */
  readonly env: NodeJS.ProcessEnv;
  /** Only the variables that `env` adds or changes. */
  readonly variables: Readonly<Record<string, string>>;
  /** Every finding from the first on, as it is made. The stream ends when the checker stops. */
  findings(): AsyncIterable<Finding>;
  /** The report so far. It covers every call that was made before this one. */
  report(): Promise<Report>;
  /** Gives a notice of what the programs are waiting for now. It waits no more than five seconds for that. */
  describeWaits(): Promise<void>;
  /** Makes `onHang: "kill"` end this process, all that it starts and all that is checked, and not just what hangs. */
  adopt(pid: number): void;
  /** Waits up to `linger` seconds for programs that still run, writes the files, and gives the final report. */
  stop(linger?: number): Promise<CheckResult>;
  /** Stops, and writes no file. */
  discard(): Promise<void>;
}

/** How long a checker that is stuck may hold up a signal that is on its way to the program. */
const DESCRIBE_MILLISECONDS = 5000;

class WorkerChecker implements Checker {
  env: NodeJS.ProcessEnv = {};
  variables: Record<string, string> = {};
  readonly listening = deferred<void>();

  readonly #options: CheckOptions;
  readonly #given: CheckerOptions;
  readonly #worker: Worker;
  readonly #findings: Finding[] = [];
  readonly #notices: string[] = [];
  readonly #reports: Deferred<Report>[] = [];
  readonly #result = deferred<CheckResult>();
  /** Settles at the next finding, or the end. Undefined after the end. */
  #news: Deferred<void> | undefined = deferred();
  readonly #track = newRuleTrack();
  readonly #nestedRuns: string | undefined;
  #ruleIds: readonly string[] = [];
  #ruleWatch: NodeJS.Timeout | undefined;
  #final: Report | undefined;
  #failure: unknown;

  constructor(given: CheckerOptions) {
    this.#given = given;
    this.#options = pickOptions(given);
    const { address, log = false, onCall } = given;
    const calls = onCall !== undefined;
    const nestedRuns = address === undefined ? newNestedRunsPath() : undefined;
    this.#nestedRuns = nestedRuns;
    const workerData: WorkerData = { options: this.#options, address, log, calls, track: this.#track, nestedRuns };
    this.#worker = new Worker(join(packageRoot, "dist", "hosting", "worker.bundle.js"), {
      workerData,
      execArgv: [],
      resourceLimits: heapLimits,
    });
    this.#worker.on("message", (event: Event) => {
      try {
        this.#receive(event);
      } catch (error) {
        // A listener threw. The check goes on, and `stop` rejects with the error.
        this.#failure ??= error;
      }
    });
    this.#worker.on("error", (error) => {
      this.#failure ??= new UsageError(`The checker failed: ${asUsageError(error).message}`, { cause: error });
    });
    this.#worker.on("exit", () => this.#end());
  }

  async *findings(): AsyncIterable<Finding> {
    for (let next = 0; this.#news !== undefined || next < this.#findings.length; ) {
      const finding = this.#findings[next];
      if (finding === undefined) {
        await this.#news?.promise;
      } else {
        next += 1;
        yield finding;
      }
    }
  }

  report(): Promise<Report> {
    return this.#ask(false);
  }

  async describeWaits(): Promise<void> {
    await Promise.race([this.#ask(true), setTimeout(DESCRIBE_MILLISECONDS, undefined, { ref: false })]);
  }

  adopt(pid: number): void {
    this.#send({ kind: "command", pid });
  }

  stop(linger: number = this.#options.linger ?? defaults.linger): Promise<CheckResult> {
    this.#askToEnd({ kind: "stop", linger });
    return this.#result.promise;
  }

  async discard(): Promise<void> {
    this.#askToEnd({ kind: "discard" });
    await Promise.allSettled([this.#result.promise]);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#news !== undefined) await this.stop();
  }

  #send(request: Request): void {
    this.#worker.postMessage(request);
  }

  #askToEnd(request: Request): void {
    this.#send(request);
    if (this.#news === undefined || this.#ruleIds.length === 0) return;
    this.#ruleWatch ??= watchRules(this.#track, (index, seconds) => {
      if (seconds !== STUCK_RULE_SECONDS) return;
      this.#failure ??= new UsageError(describeStuckRule(this.#ruleIds[index], seconds));
      void this.#worker.terminate();
    });
  }

  #ask(describeWaits: boolean): Promise<Report> {
    const answer = deferred<Report>();
    this.#reports.push(answer);
    this.#send({ kind: "report", describeWaits });
    // A worker that is ending answers no more.
    return this.#news === undefined ? this.#result.promise : Promise.race([answer.promise, this.#result.promise]);
  }

  #receive(event: Event): void {
    switch (event.kind) {
      case "listening":
        this.#ruleIds = event.ruleIds;
        this.#makeEnvironment(event.address);
        this.listening.resolve();
        break;
      case "refused":
        throw new UsageError(event.message);
      case "finding":
        this.#findings.push(event.finding);
        this.#news?.resolve();
        this.#news = deferred();
        this.#given.onFinding?.(event.finding);
        break;
      case "notice":
        this.#notices.push(event.text);
        this.#given.onNotice?.(event.text);
        break;
      case "call":
        this.#given.onCall?.(event.call);
        break;
      case "report":
        this.#reports.shift()?.resolve(event.report);
        break;
      case "finished":
        this.#final = event.report;
        break;
    }
  }

  #makeEnvironment(channel: string): void {
    const { emulate, mode, stacks } = this.#options;
    const base = this.#given.env ?? process.env;
    this.variables = {
      ...layerVariables({ emulate, channel, children: this.#given.address === undefined }, base),
      // The layer needs these before it hears from the checker.
      ...optionVariables({ emulate, mode, stacks }),
      ...(this.#nestedRuns !== undefined && { [NESTED_RUNS]: this.#nestedRuns }),
    };
    this.env = { ...base, ...this.variables };
  }

  #end(): void {
    clearInterval(this.#ruleWatch);
    this.#news?.resolve();
    this.#news = undefined;
    const report = this.#final;
    if (report !== undefined && this.#failure === undefined) {
      this.#result.resolve({
        ...report,
        notices: this.#notices,
        exitCode: exitCodeOf(report, failOnOf(this.#options)),
      });
      return;
    }
    const failure = this.#failure ?? new UsageError("The checker ended before it had a report.");
    this.listening.reject(failure);
    this.#result.reject(failure);
  }
}

/** Starts a checker. It keeps this process alive until it is stopped. Rejects with a `UsageError` for a bad option. */
export async function startChecker(options: CheckerOptions = {}): Promise<Checker> {
  attempt(refuseProblems, requireBinaries);
  const checker = new WorkerChecker(options);
  await checker.listening.promise;
  return checker;
}
