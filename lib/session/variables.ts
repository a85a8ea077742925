/** Finds the variables that start like ours, and that nothing reads. */
import { didYouMean } from "../common/suggest.ts";
import { SETTING_KEYS } from "../settings/definitions.ts";
import { isSettingOrTypo } from "../settings/sources.ts";
import { optionNames, variableOf } from "./options.ts";

const PREFIX = "VK_INTERLOCK_";

/** The variables that are neither options nor settings, without the prefix. */
const OTHERS = ["CHANNEL", "LIBRARY", "NESTED_RUNS", "NODE"];

export const knownVariables: readonly string[] = [
  ...optionNames.map(variableOf),
  ...[...OTHERS, ...SETTING_KEYS].map((name) => PREFIX + name.toUpperCase()),
];

/** A sentence for each. A misspelt setting is left to the process that it belongs to, which has it named too. */
export function unknownVariables(env: NodeJS.ProcessEnv): string[] {
  return Object.keys(env).flatMap((variable) => {
    const name = variable.toUpperCase();
    if (!name.startsWith(PREFIX) || !env[variable] || name.startsWith(`${PREFIX}VALIDATION_`)) return [];
    // Windows ignores the case of names.
    if (knownVariables.includes(process.platform === "win32" ? name : variable)) return [];
    const key = name.slice(PREFIX.length);
    if (isSettingOrTypo(key.toLowerCase())) return [];
    const keys = knownVariables.map((known) => known.slice(PREFIX.length));
    const guess = didYouMean(key, keys).replace(/\w+\?$/, `${PREFIX}$&`);
    return [`${variable} is not a variable that vk-interlock knows, and has no effect.${guess}`];
  });
}
