/** The layer's settings, by the conventions that users know from the Khronos layer. */

import { SEVERITIES } from "../report/describe.ts";
import type { Severity } from "../report/finding.ts";
import { printable } from "../report/printable.ts";
import { DEFAULT_DUPLICATE_MESSAGE_LIMIT, type SettingKey } from "./definitions.ts";
import { collectAssignments, type SettingSources } from "./sources.ts";
import {
  DEFAULT_DEBUG_ACTIONS,
  type DebugAction,
  logFilenameParser,
  type Mode,
  messageFilterParser,
  type Parser,
  parseBoolean,
  parseDebugActions,
  parseLimit,
  parseMode,
  parseReportFlags,
} from "./values.ts";

export { layerSettingsManifest } from "./definitions.ts";
export type { DebugAction, Mode, SettingSources };

export interface Settings {
  /** Undefined when no source names one, as are the next two: the checker's own default then applies. */
  mode?: Mode;
  stacks?: boolean;
  noCommands?: boolean;
  /** The unsigned message id numbers of the findings to leave out. */
  messageIdFilter: ReadonlySet<number>;
  /** 0 means no limit. */
  duplicateMessageLimit: number;
  reportFlags: ReadonlySet<Severity>;
  /** An absolute path, `stdout` or `stderr`. */
  logFilename?: string;
  debugActions: ReadonlySet<DebugAction>;
  /** Where the user wrote each value that is in force: a variable, or a file and its line. */
  origins: Readonly<Partial<Record<SettingKey, string>>>;
}

/**
 * Gives each setting the strongest value that can be read. It never throws: what is wrong comes back in `problems`,
 * one printable line each, also where a stronger source hides it.
 */
export function resolveSettings(sources: SettingSources): { settings: Settings; problems: string[] } {
  const { assignments, problems } = collectAssignments(sources);
  const origins: Partial<Record<SettingKey, string>> = {};

  function read<Value>(key: SettingKey, parse: Parser<Value>): Value | undefined {
    return assignments
      .filter((assignment) => assignment.key === key)
      .map((assignment) => {
        const value = parse(assignment, (problem) => {
          if (assignment.audience !== "khronos") problems.push(`${assignment.origin}: ${key}: ${problem}`);
        });
        if (value !== undefined) origins[key] ??= assignment.origin;
        return value;
      })
      .find((value) => value !== undefined);
  }

  const limit = read("duplicate_message_limit", parseLimit) ?? DEFAULT_DUPLICATE_MESSAGE_LIMIT;
  const unlimited = read("enable_message_limit", parseBoolean) === false;

  const settings: Settings = {
    mode: read("mode", parseMode),
    stacks: read("stacks", parseBoolean),
    noCommands: read("no_commands", parseBoolean),
    messageIdFilter: read("message_id_filter", messageFilterParser(sources.knownIds)) ?? new Set(),
    duplicateMessageLimit: unlimited ? 0 : limit,
    reportFlags: read("report_flags", parseReportFlags) ?? new Set(SEVERITIES),
    logFilename: read("log_filename", logFilenameParser(sources.cwd)),
    debugActions: read("debug_action", parseDebugActions) ?? new Set(DEFAULT_DEBUG_ACTIONS),
    origins,
  };
  return { settings, problems: problems.map(printable) };
}
