/** What the API and the checker's worker thread say to each other. */

import type { DecodedCall } from "../engine/contract.ts";
import type { Finding, Report } from "../report/finding.ts";
import type { CheckOptions } from "../session/options.ts";
import type { RuleTrack } from "../user-rules/watchdog.ts";

export interface WorkerData {
  options: CheckOptions;
  address: string | undefined;
  log: boolean;
  calls: boolean;
  track: RuleTrack;
  /** The file in which inner runs say how they ended. */
  nestedRuns: string | undefined;
}

export type Request =
  /** Answered by `report`, after everything that was published before it has been checked. */
  | { kind: "report"; describeWaits: boolean }
  /** The command that all the processes are part of has started, with this pid. It has ended by the time of `stop`. */
  | { kind: "command"; pid: number }
  /** Answered by `finished`. A later one may shorten the wait. */
  | { kind: "stop"; linger: number }
  /** Ends the thread, and writes no file. */
  | { kind: "discard" };

export type Event =
  | { kind: "listening"; address: string; ruleIds: string[] }
  | { kind: "refused"; message: string }
  | { kind: "finding"; finding: Finding }
  | { kind: "notice"; text: string }
  | { kind: "call"; call: DecodedCall }
  | { kind: "report" | "finished"; report: Report };
