/** `import "vk-interlock/vitest"` adds these matchers to `expect`. Each takes a report, or an array of findings. */
// This bare import stays in the declarations, which can extend the types of vitest only once they have loaded them.
import "vitest";
import { expect } from "vitest";
import type { Finding, Report } from "./report/finding.ts";
import { printable } from "./report/printable.ts";
import { formatMessage } from "./report/text.ts";
import { failingFindings } from "./session/exit-status.ts";
import type { FailOn } from "./session/options.ts";

export interface VulkanMatchers<Result = unknown> {
  /** The check is complete, and has no error or warning. With `failOn: "error"`, warnings pass. */
  toBeVulkanClean(options?: { failOn?: Exclude<FailOn, "never"> }): Result;
  /** A finding has this id, and the given fields. With `.not`, the check must also be complete. */
  toViolate(id: string, fields?: { [Key in keyof Finding]?: unknown }): Result;
}

declare module "vitest" {
  interface Assertion<T> extends VulkanMatchers<void> {}
  interface AsymmetricMatchersContaining extends VulkanMatchers {}
}

type Checked = Pick<Report, "findings" | "complete" | "reasons">;

function asChecked(received: unknown): Checked {
  if (Array.isArray(received)) return { findings: received, complete: true, reasons: [] };
  if (Array.isArray((received as Partial<Report> | null | undefined)?.findings)) return received as Report;
  const hint = received instanceof Promise ? "a promise: await it, or use `.resolves`" : String(received);
  throw new TypeError(`Expected a vk-interlock report or an array of findings, but got ${hint}.`);
}

function explain(expectation: string, findings: readonly Finding[], reasons: readonly string[]): string {
  const found = findings.length === 0 ? ["There are no findings."] : findings.map(formatMessage);
  const gaps = reasons.map((reason) => `The check is incomplete: ${printable(reason)}`);
  return [expectation, ...found, ...gaps].join("\n\n");
}

expect.extend({
  toBeVulkanClean(received: unknown, options: { failOn?: FailOn } = {}) {
    const { findings, complete, reasons } = asChecked(received);
    const failing = failingFindings(findings, options.failOn ?? "warning");
    const expectation = `Expected the Vulkan calls ${this.isNot ? "not " : ""}to be clean.`;
    return { pass: complete && failing.length === 0, message: () => explain(expectation, failing, reasons) };
  },

  toViolate(received: unknown, id: string, fields: object = {}) {
    const { findings, complete, reasons } = asChecked(received);
    const wanted = Object.entries({ ...fields, id }) as [keyof Finding, unknown][];
    const matches = findings.filter((finding) => wanted.every(([key, value]) => this.equals(finding[key], value)));
    const details = wanted.length > 1 ? ` with ${this.utils.stringify(fields)}` : "";
    const expectation = `Expected ${this.isNot ? "no" : "a"} finding ${id}${details}.`;
    return {
      // An incomplete check cannot show that a rule was kept.
      pass: matches.length > 0 || (this.isNot && !complete),
      message: () => explain(expectation, this.isNot ? matches : findings, reasons),
    };
  },
});
