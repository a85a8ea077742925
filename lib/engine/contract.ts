/** What the engine is told, and what it tells. */
import type { CommandArguments, U64 } from "../generated/types.ts";
import type { Rule } from "../judge/rule.ts";
import type { Baseline } from "../report/baseline.ts";
import type { Finding } from "../report/finding.ts";
import type { TimelineSink } from "../report/timeline.ts";
import type { Mode, Settings } from "../settings/index.ts";

export interface EngineConfig {
  /** These three beat each process's own settings. */
  mode?: Mode;
  stacks?: boolean;
  noCommands?: boolean;
  /** In seconds. */
  hangTimeout: number;
  /** In seconds. Any wait this long is a hang. */
  maxWait?: number;
  onHang: "report" | "kill";
  ignore: readonly string[];
  /** Users' own rules. */
  rules: readonly Rule[];
  /** A finding that it accepts is only counted. */
  baseline?: Baseline;
}

/** A call with its arguments. `name` is the core name of `function`, and tells the arguments' type. */
export type DecodedCall = {
  [Name in keyof CommandArguments]: {
    /** Its number in the run, as findings give it. */
    call: number;
    name: Name;
    function: string;
    pid: number;
    thread: number;
    arguments: CommandArguments[Name];
    /** A VkResult. It is missing if the call never returned. */
    result?: number;
    /** The handles or the value that the driver gave. */
    output?: readonly U64[];
  };
}[keyof CommandArguments];

/** Who is to show a new finding: the log, the application's callback alone, or nobody, past the limit on duplicates. */
export type Outlet = "log" | "callback" | "none";

export interface Observer {
  /** A process's settings are known, or have changed. */
  process?(pid: number, settings: Settings): void;
  /** A new finding. Its count grows later, and a hang whose wait ends is withdrawn from the report, with a notice. */
  finding?(finding: Finding, settings: Settings, outlet: Outlet): void;
  /** In deferred mode, a finding was left to a callback, and its process has gone without fetching it. */
  unheard?(finding: Finding, settings: Settings): void;
  notice?(text: string): void;
  /** A call has returned, or its process has gone. */
  call?(call: DecodedCall): void;
  timeline?: TimelineSink;
  /** The next bytes of a trace. */
  trace?(bytes: Uint8Array): void;
}
