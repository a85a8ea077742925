/** Nothing checks the types of a user's rule, and one with a misspelt key would never run and so pass every program. */

import { didYouMean } from "../common/suggest.ts";
import { UsageError } from "../common/usage-error.ts";
import { recordTypes } from "../generated/decoders.ts";
import { subjectNames } from "../judge/judge.ts";
import { defineRule, type Rule, type RuleDefinition } from "../judge/rule.ts";
import { SEVERITIES } from "../report/describe.ts";

function problemOf({ severity = "error", on, during = [] }: RuleDefinition): string | undefined {
  if (!SEVERITIES.includes(severity)) {
    return `has the severity ${JSON.stringify(severity)}. Use one of ${SEVERITIES.join(", ")}.`;
  }
  const unknown = Object.keys(on).find((name) => !subjectNames.includes(name));
  if (unknown !== undefined) {
    return `handles ${unknown}, which is no event, and no core name of a command or struct that the layer captures.${didYouMean(unknown, subjectNames)}`;
  }
  if (!Array.isArray(during)) return "needs an array of commands as its `during`.";
  const commands: string[] = recordTypes.flatMap((type) => (type.kind === "command" ? [type.name] : []));
  const stray = during.find((name) => !commands.includes(name));
  if (stray === undefined) return undefined;
  return `is limited to ${stray}, which is no core name of a command that the layer captures.${didYouMean(String(stray), commands)}`;
}

/** The rule with its defaults, which one that is written as a plain object lacks. Throws a `UsageError`. */
export function vetRule(rule: RuleDefinition): Rule {
  const problem = problemOf(rule);
  if (problem !== undefined) throw new UsageError(`The rule ${rule.id} ${problem}`);
  return defineRule(rule);
}
