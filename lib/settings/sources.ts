/** Finds what the environment, the settings file and the application say about this layer. */

import { nearest, suggestion } from "../common/suggest.ts";
import { decodeLines, UNDECODABLE } from "../report/decode-text.ts";
import { LAYER_NAME, SETTING_KEYS, type SettingKey } from "./definitions.ts";

export interface SettingSources {
  env: Readonly<Record<string, string>>;
  /** The application's working directory, which a relative `log_filename` starts from. */
  cwd: string;
  file?: { path: string; bytes: Uint8Array };
  /** The entries of `VkLayerSettingsCreateInfoEXT`, in order, with numbers and booleans as text. */
  api: readonly { layer: string; key: string; values: readonly string[] }[];
  /** Every id that a finding can have. */
  knownIds: readonly string[];
}

/** Who a value was written for: this layer, any layer that has the setting, or the Khronos layer. */
export type Audience = "own" | "shared" | "khronos";

export interface Assignment {
  key: SettingKey;
  value: string;
  audience: Audience;
  /** Where the user wrote it, for messages. */
  origin: string;
}

const FILE_PREFIX = "interlock_validation";
const KHRONOS_FILE_PREFIX = "khronos_validation";
const KHRONOS_LAYER_NAME = "VK_LAYER_KHRONOS_validation";

/** Strongest first. */
const ENV_PREFIXES: readonly (readonly [string, Audience])[] = [
  ["VK_INTERLOCK_VALIDATION_", "own"],
  ["VK_INTERLOCK_", "own"],
  ["VK_VALIDATION_", "shared"],
  ["VK_LAYER_", "shared"],
  ["VK_KHRONOS_VALIDATION_", "khronos"],
];

/**
 * What a team has muted or limited for the Khronos layer holds here too. Its log file would be overwritten, and its
 * severities and actions would silence findings that it does not have, so those are never taken over.
 */
const KHRONOS_FALLBACKS: readonly SettingKey[] = [
  "message_id_filter",
  "duplicate_message_limit",
  "enable_message_limit",
];

class Collector {
  readonly assignments: Assignment[] = [];
  readonly problems: string[] = [];

  add(name: string, value: string, audience: Audience, origin: string): void {
    const keys = audience === "khronos" ? KHRONOS_FALLBACKS : SETTING_KEYS;
    const key = keys.find((known) => known === name.trim().toLowerCase());
    if (key) this.assignments.push({ key, value: unquote(value), audience, origin });
    else if (audience === "own") this.problems.push(`${origin}: unknown setting "${name}". ${suggestion(name, keys)}`);
  }
}

/** cmd.exe keeps the quotes of `set NAME="value"`, and Explorer copies paths with them. */
function unquote(value: string): string {
  return value
    .trim()
    .replace(/^(["'])([^"']*)\1$/, "$2")
    .trim();
}

function readEnvironment(env: SettingSources["env"], collector: Collector): void {
  const variables = Object.entries(env).filter(([, value]) => value.trim() !== "");
  for (const entry of ENV_PREFIXES) {
    const [prefix, audience] = entry;
    for (const [variable, value] of variables) {
      const name = variable.toUpperCase();
      if (ENV_PREFIXES.find(([longest]) => name.startsWith(longest)) !== entry) continue;
      const key = name.slice(prefix.length).toLowerCase();
      if (prefix === "VK_INTERLOCK_" && !isSettingOrTypo(key)) continue;
      collector.add(key, value, audience, variable);
    }
  }
}

/** The command line's options and the layer's own variables begin with `VK_INTERLOCK_` too. */
export function isSettingOrTypo(key: string): boolean {
  if (SETTING_KEYS.some((known) => known === key)) return true;
  // These two are in nearly every run, and `node` is one letter from `mode`.
  if (key === "channel" || key === "node") return false;
  return nearest(key, SETTING_KEYS) !== undefined;
}

function readFile({ path, bytes }: NonNullable<SettingSources["file"]>, collector: Collector): void {
  const start = collector.assignments.length;
  decodeLines(bytes).forEach((text, index) => {
    const origin = `${path}:${index + 1}`;
    const line = text.replace(/(^|\s)#.*/, "").trim();
    const [, prefix = "", key = "", value] = /^([^.=]*)\.([^=]*)(?:=(.*))?$/.exec(line) ?? [];
    const layer = prefix.trim().toLowerCase();
    if (layer === KHRONOS_FILE_PREFIX) {
      if (value !== undefined) collector.add(key, value, "khronos", origin);
    } else if (layer !== FILE_PREFIX || value === undefined) {
      if (isMeantForUs(line, layer)) {
        collector.problems.push(`${origin}: cannot read "${line}". Write ${FILE_PREFIX}.<setting> = <value>.`);
      }
    } else if (line.includes(UNDECODABLE)) {
      collector.problems.push(`${origin}: "${line}" is neither UTF-8 nor UTF-16. Save the file as UTF-8.`);
    } else {
      collector.add(key.trim(), value, "own", origin);
    }
  });
  // A later line overrides an earlier one.
  collector.assignments.push(...collector.assignments.splice(start).reverse());
}

/** The file is shared with other layers, whose lines are none of our business. */
function isMeantForUs(line: string, layer: string): boolean {
  const name = line.split("=", 1)[0]?.trim().toLowerCase() ?? "";
  if (name.includes("interlock") || SETTING_KEYS.some((key) => key === name)) return true;
  return layer.startsWith("i") && nearest(layer, [FILE_PREFIX]) !== undefined;
}

function readApi(api: SettingSources["api"], collector: Collector): void {
  const origin = "VK_EXT_layer_settings";
  for (const { layer, key, values } of api) {
    const name = layer.trim().toLowerCase();
    if (name === LAYER_NAME.toLowerCase()) collector.add(key, values.join(","), "own", origin);
    else if (name === KHRONOS_LAYER_NAME.toLowerCase()) collector.add(key, values.join(","), "khronos", origin);
    else if (name.includes("interlock")) collector.problems.push(`${origin}: "${layer}" should be ${LAYER_NAME}.`);
  }
}

/** Every value for a known setting, strongest first, and a problem for each unknown one that was meant for us. */
export function collectAssignments(sources: SettingSources): { assignments: Assignment[]; problems: string[] } {
  const collector = new Collector();
  readEnvironment(sources.env, collector);
  if (sources.file) readFile(sources.file, collector);
  readApi(sources.api, collector);
  const ours = collector.assignments.filter(({ audience }) => audience !== "khronos");
  // The limit and its switch fall back as a pair: a switch that is off for that layer must not undo a limit for this one.
  const hasLimit = ours.some(({ key }) => key === "duplicate_message_limit");
  const fallbacks = collector.assignments.filter(
    ({ audience, key }) => audience === "khronos" && !(hasLimit && key === "enable_message_limit"),
  );
  return { assignments: [...ours, ...fallbacks], problems: collector.problems };
}
