/** The public API. docs/api.md describes it. */
export { type Checker, type CheckerOptions, startChecker } from "./api/checker.ts";
export type { CheckResult, Listeners } from "./api/listeners.ts";
export { type RunOptions, type RunResult, run } from "./api/run.ts";
export { checkTrace, type TraceOptions } from "./api/trace.ts";
export { UsageError } from "./common/usage-error.ts";
export type { DecodedCall } from "./engine/contract.ts";
export type * from "./generated/types.ts";
export type { Details, ModelView, RuleContext } from "./judge/rule.ts";
export type * from "./report/finding.ts";
export { formatFinding } from "./report/text.ts";
export { type CatalogEntry, catalog } from "./rules/catalog.ts";
export type { CheckOptions, FailOn } from "./session/options.ts";
export { checkCalls, type SyntheticCall } from "./user-rules/check-calls.ts";
export { defineRule, type Events, type Handlers, type Rule, type RuleDefinition } from "./user-rules/definition.ts";
export type * from "./vulkan/core-members.ts";
