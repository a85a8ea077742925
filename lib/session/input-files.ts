/** Turns options into the engine's configuration, reading the files that they name. */

import { UsageError } from "../common/usage-error.ts";
import type { EngineConfig } from "../engine/contract.ts";
import type { Rule } from "../judge/rule.ts";
import { asUsageError, attempt, type CheckOptions, defaults, type ProblemHandler } from "./options.ts";

async function ownRules(files: readonly string[], onProblem: ProblemHandler): Promise<Rule[]> {
  if (files.length === 0) return [];
  const { loadRules } = await import("../user-rules/load.ts");
  const { catalog } = await import("../rules/catalog.ts");
  const owners = new Map(catalog.map(({ id }) => [id, "vk-interlock"]));
  const rules: Rule[] = [];
  for (const file of new Set(files)) {
    const loaded = await loadRules(file).catch((error) => onProblem(asUsageError(error)));
    for (const rule of loaded ?? []) {
      const owner = owners.get(rule.id);
      if (owner === undefined) rules.push(rule);
      else onProblem(new UsageError(`"${file}" defines ${rule.id}, which ${owner} already has. Choose another id.`));
      owners.set(rule.id, owner ?? `"${file}"`);
    }
  }
  return rules;
}

async function ignoredIds(words: readonly string[], rules: Rule[], onProblem: ProblemHandler): Promise<string[]> {
  if (words.length === 0) return [];
  const { findRule } = await import("./rule-ids.ts");
  const known = [...(await import("../rules/catalog.ts")).catalog, ...rules];
  return words.flatMap((word) => attempt(onProblem, () => findRule(word, known).id) ?? []);
}

async function baselineOf(options: CheckOptions, onProblem: ProblemHandler): Promise<EngineConfig["baseline"]> {
  const { baseline: path, updateBaseline } = options;
  if (updateBaseline && path === undefined) {
    onProblem(new UsageError("--update-baseline has no file to write. Name one with --baseline."));
  }
  if (updateBaseline || path === undefined) return undefined;
  const { readBaseline } = await import("../report/baseline.ts");
  return attempt(onProblem, () => readBaseline(path));
}

export async function configure(options: CheckOptions, onProblem: ProblemHandler): Promise<EngineConfig> {
  const rules = await ownRules(options.rules ?? [], onProblem);
  return {
    mode: options.mode,
    stacks: options.stacks,
    noCommands: options.noCommands,
    hangTimeout: options.hangTimeout ?? defaults.hangTimeout,
    maxWait: options.maxWait,
    onHang: options.onHang ?? defaults.onHang,
    ignore: await ignoredIds(options.ignore ?? [], rules, onProblem),
    rules,
    baseline: await baselineOf(options, onProblem),
  };
}
