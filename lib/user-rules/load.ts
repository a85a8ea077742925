/** Loads users' rules, from TypeScript or JavaScript with no build step. */
import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { UsageError } from "../common/usage-error.ts";
import { packageRoot } from "../install/paths.ts";
import type { Rule } from "../judge/rule.ts";
import { vetRule } from "./vet.ts";

function isRule(value: unknown): value is Rule {
  const { id, on } = (value ?? {}) as Partial<Rule>;
  return typeof id === "string" && typeof on === "object" && on !== null;
}

/** The rules that `file` exports: by name or as its default, one by one or in arrays. */
export async function loadRules(file: string): Promise<Rule[]> {
  const path = resolve(file);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(`There is no rules file "${file}". Name a TypeScript or JavaScript file that exports rules.`);
  }
  const { createJiti } = await import("jiti");
  const entry = join(packageRoot, "dist", "index.js");
  const jiti = createJiti(import.meta.url, {
    fsCache: false,
    moduleCache: false,
    // The file may lie in a project that has no node_modules, and must get the version of us that is running it.
    virtualModules: { "vk-interlock": await import(pathToFileURL(entry).href) },
  });
  let exported: unknown[];
  try {
    const module = await jiti.import<{ default?: unknown }>(path);
    exported = [module.default, ...Object.values(module)].flat();
  } catch (error) {
    throw new UsageError(`Cannot load the rules in "${file}": ${error instanceof Error ? error.message : error}`);
  }
  const rules = [...new Set(exported.filter(isRule))];
  if (rules.length === 0) throw new UsageError(`"${file}" exports no rule. Export the result of defineRule({ … }).`);
  return rules.map(vetRule);
}
