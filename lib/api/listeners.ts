import type { DecodedCall } from "../engine/contract.ts";
import type { Finding, Report } from "../report/finding.ts";

/** Ways to follow a check while it runs. */
export interface Listeners {
  /** Prints findings, notices and the summary on standard error, as the command line does. Off by default. */
  log?: boolean;
  /** Called at the first occurrence of each finding. Its final count is in the report. */
  onFinding?(finding: Finding): void;
  /** Called with each message that is not a finding, such as a bad setting or what was still waiting. */
  onNotice?(text: string): void;
  /** Called with each checked call and its decoded arguments, once it has returned. */
  onCall?(call: DecodedCall): void;
}

export interface CheckResult extends Report {
  notices: string[];
  /** The status that the command line would exit with. */
  exitCode: number;
}
