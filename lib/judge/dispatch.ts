/** Joins the handlers of one subject into one function. */
import { compileFunction } from "node:vm";
import type { Rule, RuleContext } from "./rule.ts";

export type Dispatch = (subject: unknown) => void;

export interface Bound {
  readonly rule: Rule;
  readonly handler: (subject: unknown, context: RuleContext) => void;
  readonly context: RuleContext;
}

function nothing(): void {}

/**
 * A loop would call every handler from one place, which V8 can only do indirectly, at more than most handlers cost.
 * With a place of its own, each is inlined. The source is made of indices alone.
 */
export function dispatchTo(handlers: readonly Bound[], onThrow: (rule: Rule, error: unknown) => void): Dispatch {
  if (handlers.length === 0) return nothing;
  const constants = handlers.map((_, i) => `const { rule: r${i}, handler: h${i}, context: c${i} } = handlers[${i}];`);
  const calls = handlers.map((_, i) => `try { h${i}(subject, c${i}); } catch (error) { onThrow(r${i}, error); }`);
  const source = [...constants, "return function dispatch(subject) {", ...calls, "};"].join("\n");
  return compileFunction(source, ["handlers", "onThrow"])(handlers, onThrow);
}
