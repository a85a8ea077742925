/** The options of a check, as flags. */
import type { Command } from "commander";
import { UsageError } from "../common/usage-error.ts";
import { say } from "../session/log.ts";
import {
  type CheckOptions,
  defaults,
  flagOf,
  type OptionName,
  type OptionSpec,
  optionSpecs,
  optionsFromEnvironment,
  parseOption,
  pickOptions,
} from "../session/options.ts";
import { unknownVariables } from "../session/variables.ts";

const PLACEHOLDERS = { file: "FILE", files: "FILE", ids: "ID", seconds: "SECONDS" } as const;

function usageOf(name: OptionName, spec: OptionSpec): string {
  if (spec.kind === "switch") return flagOf(name);
  return `${flagOf(name)} <${spec.kind === "choice" ? spec.choices.join("|") : PLACEHOLDERS[spec.kind]}>`;
}

export function addCheckOptions(command: Command, names: readonly OptionName[]): void {
  for (const name of names) {
    const spec = optionSpecs[name];
    const fallback = (defaults as CheckOptions)[name];
    const help = fallback === undefined ? spec.help : `${spec.help} (default: ${fallback})`;
    const option = command.createOption(usageOf(name, spec), help);
    // To Commander, `--no-commands` would otherwise be the opposite of an option `commands`.
    option.negate = false;
    option.argParser((text: string | undefined, earlier: unknown) => {
      if (text === undefined) return true;
      // Otherwise `--json -- ./app` would write a file named `--`, and `--json --emulate` would not emulate.
      if (text.startsWith("--")) throw new UsageError(`${flagOf(name)} needs a value: ${usageOf(name, spec)}`);
      const value = parseOption(name, text, flagOf(name));
      return Array.isArray(value) && Array.isArray(earlier) ? [...earlier, ...value] : value;
    });
    command.addOption(option);
  }
}

/** The flags that were given, over the VK_INTERLOCK_* variables. */
export function checkOptionsOf(command: Command): CheckOptions {
  for (const sentence of unknownVariables(process.env)) say(sentence);
  return { ...optionsFromEnvironment(process.env), ...pickOptions(command.opts()) };
}
