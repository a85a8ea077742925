/** Findings and the report that holds them. These are the fields of the JSON report, version 1. */

export type Severity = "error" | "warning" | "info";

/** A Vulkan object that a finding is about. */
export interface FindingObject {
  /** The handle's type, such as `VkSemaphore`. */
  type: string;
  /** The handle in hexadecimal, with `0x`. */
  handle: string;
  /** The debug name that the application gave it. */
  name?: string;
}

/** A place in the application's code. Only `module` and `offset` are known without debug information. */
export interface SourceFrame {
  module: string;
  /** The return address, from the module's load address, in hexadecimal with `0x`. */
  offset: string;
  function?: string;
  file?: string;
  line?: number;
}

/** One Vulkan call of the run. */
export interface CallReference {
  /** The Vulkan command, such as `vkQueueSubmit`. */
  function: string;
  pid: number;
  thread: number;
  /** The call's number in the run, counted from 1 across all processes. */
  call: number;
  /** The application's code that made the call. */
  site?: SourceFrame;
  /** The whole stack, innermost frame first, when stacks were asked for. */
  stack?: SourceFrame[];
}

/** An earlier call that explains a finding. For a hang, the related calls are the chain from the wait to its root. */
export interface RelatedCall extends CallReference {
  /** What the call did, as a phrase: `exported VkSemaphore 0x2a "frame"`. */
  message: string;
}

export interface Finding extends CallReference {
  /** A VUID, or an id that starts with `HANG-`, `LEAK-` or `INTERLOCK-`. */
  id: string;
  severity: Severity;
  /** What is wrong, with the actual values. It repeats neither `function` nor `location`. */
  message: string;
  /** The field path within the call, such as `pSubmits[1].pWaitSemaphores[0]`. Empty for the call as a whole. */
  location: string;
  objects: FindingObject[];
  /** How often it happened. The other fields describe the first time. */
  count: number;
  related: RelatedCall[];
  /** The usual remedy. */
  fix: string;
  /** Where the specification states the rule. */
  url?: string;
  /** The debug labels that were open on the call's queue, innermost first. */
  labels?: string[];
  /** That of its process. Among the processes of a test runner, it tells which test this was. */
  commandLine?: string;
}

export interface ProcessSummary {
  pid: number;
  /** The path of the executable. */
  name: string;
  /** The number of Vulkan calls that were checked. */
  calls: number;
  commandLine?: string;
  /** Where `auto` mode blocked: the seconds that its threads waited for verdicts, of those for which it was checked. */
  waited?: { seconds: number; of: number };
}

/** The findings of one id and severity that one thing keeps out of the report. */
export interface Hidden {
  by: "ignore" | "baseline" | "message_id_filter" | "report_flags";
  /** `--ignore`, the baseline's path, or where the setting stands: a variable, or a file and its line. */
  source: string;
  id: string;
  severity: Severity;
  /** How many findings there would be. */
  findings: number;
  /** How often they happened in all. */
  count: number;
}

/** An entry of the baseline that no finding matched. */
export interface UnmatchedEntry {
  path: string;
  line: number;
  id: string;
  function?: string;
  caller?: string;
}

/** An object that has exported or imported a payload. */
export interface Holder extends FindingObject {
  pid: number;
  role: "exported" | "imported";
  /** The command with which it first did so. */
  function: string;
}

/** The state behind a semaphore or a fence, or an allocation, that was exported or imported. */
export interface SharedPayload {
  kind: "timeline" | "binary" | "memory";
  exports: number;
  imports: number;
  matchedImports: number;
  /** Given if it came `from` a party out of sight, or else went `to` one. */
  unseenParty?: "from" | "to";
  /** The first 16. */
  holders: Holder[];
}

/** What the checked processes did, in whichever API. */
export interface Seen {
  devices: number;
  /** The calls that gave work to a queue or a stream. */
  submits: number;
  exports: number;
  imports: number;
  /** The imports whose export was seen too. */
  matchedImports: number;
  /** The number of shared payloads of semaphores and fences, and that of shared allocations. */
  sharedSync: number;
  sharedMemory: number;
  /** The first 50 of each. */
  shared: SharedPayload[];
}

export interface Report {
  version: 1;
  /** False when something went unchecked. `reasons` then says what. */
  complete: boolean;
  reasons: string[];
  processes: ProcessSummary[];
  findings: Finding[];
  /** What `findings` leaves out. Like `seen`, it is missing only from the reports of version 0.1. */
  hidden?: Hidden[];
  /** Given if a baseline was read and the check is complete. */
  unmatchedBaseline?: UnmatchedEntry[];
  seen?: Seen;
}
