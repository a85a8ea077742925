/** The options of a check. One table gives each its flag, its variable and its meaning. */
import { delimiter, resolve } from "node:path";
import { UsageError } from "../common/usage-error.ts";

export type FailOn = "error" | "warning" | "never";

export interface CheckOptions {
  /** Whether the application waits for each verdict. The default, `auto`, waits while it has a debug callback. */
  mode?: "auto" | "block" | "deferred" | "stream";
  /** Provides the external semaphore and fence extensions that the driver lacks. */
  emulate?: boolean;
  /** Files to write the report to. */
  json?: string;
  sarif?: string;
  junit?: string;
  html?: string;
  perfetto?: string;
  /** A file to write a trace to, which can be checked again later. */
  record?: string;
  /** Prints the findings as GitHub Actions annotations. */
  githubAnnotations?: boolean;
  /** TypeScript or JavaScript files that export rules. */
  rules?: readonly string[];
  /** The ids of findings to drop. */
  ignore?: readonly string[];
  /** A file of accepted findings, which are left out of the report. */
  baseline?: string;
  /** Accepts every finding, and writes them to `baseline`. */
  updateBaseline?: boolean;
  /** The lowest severity that fails the check. The default is `error`. */
  failOn?: FailOn;
  /** Seconds after which a wait is examined as a hang. The default is 5. */
  hangTimeout?: number;
  /** Seconds after which any wait is a hang, also one for slow work. By default there is no such limit. */
  maxWait?: number;
  onHang?: "report" | "kill";
  /** Records whole stacks, where otherwise only the call site is. */
  stacks?: boolean;
  /** Hooks no `vkCmd*` command, and so looks for no race in what Vulkan does to shared memory. */
  noCommands?: boolean;
  /** Seconds to wait for checked processes that are still running at the end. The default is 30. */
  linger?: number;
}

export type OptionName = keyof CheckOptions;

export const defaults = { failOn: "error", hangTimeout: 5, onHang: "report", linger: 30 } as const;

/** A run that updates the baseline accepts what it finds. */
export function failOnOf({ failOn = defaults.failOn, updateBaseline }: CheckOptions): FailOn {
  return updateBaseline ? "never" : failOn;
}

export type OptionSpec = { help: string } & (
  | { kind: "switch" | "file" | "files" | "ids" | "seconds" }
  | { kind: "choice"; choices: readonly string[] }
);

export const optionSpecs: Record<OptionName, OptionSpec> = {
  mode: {
    kind: "choice",
    choices: ["auto", "block", "stream", "deferred"],
    help: "whether calls wait for their verdicts",
  },
  emulate: { kind: "switch", help: "provide the external semaphore and fence extensions that the driver lacks" },
  json: { kind: "file", help: "write the report as JSON" },
  sarif: { kind: "file", help: "write the report as SARIF 2.1.0" },
  junit: { kind: "file", help: "write the report as JUnit XML" },
  html: { kind: "file", help: "write a page with a timeline of each finding" },
  perfetto: { kind: "file", help: "write the whole run for Perfetto's viewer" },
  record: { kind: "file", help: "write a trace for the check command" },
  githubAnnotations: { kind: "switch", help: "print the findings as GitHub Actions annotations" },
  rules: { kind: "files", help: "load your own rules (may be repeated)" },
  ignore: { kind: "ids", help: "drop the findings with this id (may be repeated)" },
  baseline: { kind: "file", help: "accept the findings in this file" },
  updateBaseline: { kind: "switch", help: "accept every finding, and write them to the baseline" },
  failOn: { kind: "choice", choices: ["error", "warning", "never"], help: "the lowest severity that gives status 1" },
  hangTimeout: { kind: "seconds", help: "examine a wait that has lasted this long" },
  maxWait: { kind: "seconds", help: "count any wait this long as a hang, slow work included" },
  onHang: { kind: "choice", choices: ["report", "kill"], help: "what to do about a hang" },
  stacks: { kind: "switch", help: "record whole stacks" },
  noCommands: { kind: "switch", help: "hook no vkCmd* command, and so look for no race" },
  linger: { kind: "seconds", help: "wait this long for checked processes that outlive the command" },
};

export const optionNames = Object.keys(optionSpecs) as OptionName[];

export function flagOf(name: OptionName): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function variableOf(name: OptionName): string {
  return `VK_INTERLOCK_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

function splitList(text: string, separator: string | RegExp): string[] {
  return text
    .split(separator)
    .map((entry) => entry.trim())
    .filter((entry) => entry !== "");
}

/** Reads an option's value from text. `source` is the flag or variable that a complaint names. */
export function parseOption(name: OptionName, text: string, source: string): CheckOptions[OptionName] {
  const spec = optionSpecs[name];
  const word = text.trim().toLowerCase();
  const refuse = (expected: string): never => {
    throw new UsageError(`${source} is ${JSON.stringify(text)}, but must be ${expected}.`);
  };
  switch (spec.kind) {
    case "switch":
      if (["1", "true", "on", "yes"].includes(word)) return true;
      return ["0", "false", "off", "no"].includes(word) ? false : refuse("1 or 0");
    case "choice":
      // The Khronos layer's settings, and so ours, spell the severity this way.
      if (word === "warn" && spec.choices.includes("warning")) return "warning";
      return spec.choices.includes(word) ? word : refuse(`one of ${spec.choices.join(", ")}`);
    case "seconds":
      return Number.isFinite(Number(word)) && Number(word) > 0 ? Number(word) : refuse("a number of seconds above 0");
    case "file":
      return word === "" ? refuse("the name of a file") : text;
    case "files":
      return word === "" ? refuse("the name of a file") : splitList(text, delimiter);
    case "ids":
      return word === "" ? refuse("the id of a rule") : splitList(text, /[,:;]/);
  }
}

/** The text that `parseOption` reads back as `value`. */
function formatOption(name: OptionName, value: CheckOptions[OptionName]): string {
  if (Array.isArray(value)) return value.join(optionSpecs[name].kind === "files" ? delimiter : ",");
  return typeof value === "boolean" ? String(Number(value)) : String(value);
}

/** Takes the options of a check out of `given`, and vets them: callers in JavaScript have no types to do it. */
export function pickOptions(given: CheckOptions): CheckOptions {
  const entries = optionNames.flatMap((name) => {
    const text = given[name] === undefined ? undefined : formatOption(name, given[name]);
    if (text === undefined || (text === "" && Array.isArray(given[name]))) return [];
    return [[name, parseOption(name, text, `The option ${name}`)]];
  });
  return Object.fromEntries(entries);
}

/** Decides what follows from a problem with one option: throwing ends the check, returning goes on without it. */
export type ProblemHandler = (problem: UsageError) => void;

export const refuseProblems: ProblemHandler = (problem) => {
  throw problem;
};

/** Runs `step`, and hands a problem that it throws to `onProblem`. */
export function attempt<T>(onProblem: ProblemHandler, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    onProblem(asUsageError(error));
    return undefined;
  }
}

export function asUsageError(error: unknown): UsageError {
  if (error instanceof UsageError) return error;
  return new UsageError(error instanceof Error ? error.message : String(error), { cause: error });
}

export function optionsFromEnvironment(env: NodeJS.ProcessEnv, onProblem = refuseProblems): CheckOptions {
  const entries = optionNames.flatMap((name) => {
    const text = env[variableOf(name)];
    const value = text ? attempt(onProblem, () => parseOption(name, text, variableOf(name))) : undefined;
    return value === undefined ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}

/** The variables that stand for `options`. Paths become absolute, as the program may start in another folder. */
export function optionVariables(options: CheckOptions): Record<string, string> {
  const absolute = (path: string): string => (path === "-" ? path : resolve(path));
  const entries = optionNames.flatMap((name) => {
    let value = options[name];
    if (value === undefined) return [];
    if (optionSpecs[name].kind === "file") value = absolute(value as string);
    if (optionSpecs[name].kind === "files") value = (value as string[]).map(absolute);
    return [[variableOf(name), formatOption(name, value)]];
  });
  return Object.fromEntries(entries);
}
