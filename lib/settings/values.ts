/** Parsers of settings' values. Each complains about what it cannot read, and returns nothing if that spoils the value. */

import { resolve } from "node:path";
import { nearest, suggestion } from "../common/suggest.ts";
import type { Severity } from "../report/finding.ts";
import { messageIdNumber } from "../report/message-id.ts";
import { MODES } from "./definitions.ts";
import type { Assignment } from "./sources.ts";

export type Mode = (typeof MODES)[number]["key"];
export type DebugAction = "log" | "break" | "fail" | "debug_output";
export type Parser<Value> = (assignment: Assignment, complain: (problem: string) => void) => Value | undefined;

/** A Windows program often has no console to show the log. */
export const DEFAULT_DEBUG_ACTIONS: readonly DebugAction[] =
  process.platform === "win32" ? ["log", "debug_output"] : ["log"];

/** Both platforms' path separators count everywhere, so that one file, or one trace, reads the same on both. */
function splitList(value: string): string[] {
  return value.split(/[,:;\s"']+/).filter((item) => item !== "");
}

function oneOf<Value>(words: Readonly<Record<string, Value>>): Parser<Value> {
  return ({ value }, complain) => {
    const word = Object.keys(words).find((known) => known.toLowerCase() === value.toLowerCase());
    if (word !== undefined) return words[word];
    complain(`unknown value "${value}". ${suggestion(value, Object.keys(words))}`);
    return undefined;
  };
}

/** One bad word spoils the list: `eror,warn` must not switch errors off. */
function setOf<Value>(words: Readonly<Record<string, readonly Value[]>>): Parser<Set<Value>> {
  const parseWord = oneOf(words);
  return (assignment, complain) => {
    const meanings = splitList(assignment.value).map((value) => parseWord({ ...assignment, value }, complain));
    return meanings.every((meaning) => meaning !== undefined) ? new Set(meanings.flat()) : undefined;
  };
}

export const parseMode: Parser<Mode> = oneOf(Object.fromEntries(MODES.map(({ key }) => [key, key])));

export const parseBoolean: Parser<boolean> = oneOf({
  true: true,
  false: false,
  on: true,
  off: false,
  yes: true,
  no: false,
  1: true,
  0: false,
});

/** No finding is of the kinds `perf`, `debug` or `verbose`, but lists written for the Khronos layer hold them. */
const parseSeverities = setOf<Severity>({
  error: ["error"],
  warn: ["warning"],
  warning: ["warning"],
  info: ["info"],
  perf: [],
  debug: [],
  verbose: [],
});

export const parseReportFlags: Parser<Set<Severity>> = (assignment, complain) => {
  const severities = parseSeverities(assignment, complain);
  if (severities?.size !== 0) return severities;
  complain(`"${assignment.value}" would hide every finding. Name at least one of error, warn and info.`);
  return undefined;
};

export const parseDebugActions: Parser<Set<DebugAction>> = setOf<DebugAction>({
  log: ["log"],
  break: ["break"],
  fail: ["fail"],
  debug_output: ["debug_output"],
  ignore: [],
  VK_DBG_LAYER_ACTION_LOG_MSG: ["log"],
  VK_DBG_LAYER_ACTION_BREAK: ["break"],
  VK_DBG_LAYER_ACTION_FAIL: ["fail"],
  VK_DBG_LAYER_ACTION_DEBUG_OUTPUT: ["debug_output"],
  VK_DBG_LAYER_ACTION_IGNORE: [],
  // The application's callbacks are called whatever the actions are.
  VK_DBG_LAYER_ACTION_CALLBACK: [],
  VK_DBG_LAYER_ACTION_DEFAULT: DEFAULT_DEBUG_ACTIONS,
});

export const parseLimit: Parser<number> = ({ value }, complain) => {
  if (/^(\+?\d+|0x[\da-f]+)$/i.test(value)) return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
  complain(`"${value}" is not a count. Give a whole number, or 0 for no limit.`);
  return undefined;
};

export function logFilenameParser(cwd: string): Parser<string> {
  return ({ value }) => {
    if (value === "") return undefined;
    return /^std(out|err)$/i.test(value) ? value.toLowerCase() : resolve(cwd, value);
  };
}

export function messageFilterParser(knownIds: readonly string[]): Parser<Set<number>> {
  return ({ value, audience }, complain) => {
    const numbers = new Set<number>();
    for (const item of splitList(value)) {
      if (/^(-?\d+|0x[\da-f]+)$/i.test(item)) {
        // A callback's messageIdNumber is signed, so users copy negative numbers too.
        const number = Number(item);
        if (number >= -(2 ** 31) && number < 2 ** 32) numbers.add(number >>> 0);
        else complain(`${item} does not fit the 32 bits of a message id. Copy the number after "MessageID =".`);
        continue;
      }
      const known = knownIds.find((id) => id.toLowerCase() === item.toLowerCase());
      numbers.add(messageIdNumber(known ?? item));
      // A list that other layers read too rightly holds ids that only they have.
      if (known !== undefined || audience !== "own") continue;
      const match = nearest(item, knownIds);
      complain(`unknown id "${item}". ${match ? `Did you mean ${match}?` : "`vk-interlock rules` lists the ids."}`);
    }
    return numbers;
  };
}
