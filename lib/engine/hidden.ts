/** Counts the findings that an option, a setting or the baseline keeps out of the report. */
import type { Violation } from "../judge/judge.ts";
import type { Hidden } from "../report/finding.ts";

export type Concealer = Pick<Hidden, "by" | "source">;

export class HiddenFindings {
  private readonly groups = new Map<string, Hidden>();

  /** Counts a new finding. Its repeats are to be added to the `count` of the group that this gives. */
  add({ id, severity }: Violation, concealer: Concealer): Hidden {
    const key = `${id} ${severity} ${concealer.by} ${concealer.source}`;
    const group = this.groups.get(key) ?? { ...concealer, id, severity, findings: 0, count: 0 };
    this.groups.set(key, group);
    group.findings++;
    group.count++;
    return group;
  }

  all(): Hidden[] {
    return [...this.groups.values()].map((group) => ({ ...group }));
  }
}
