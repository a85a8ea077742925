/** A baseline: the findings that a team has accepted, so that only new ones fail a run. */

import { BASELINE_VERSION, type BaselineEntry, readEntries } from "./baseline-file.ts";
import type { Finding, UnmatchedEntry } from "./finding.ts";
import { comparable, groupByIdentity, IDENTITY_KEYS, type Identity, identityOf } from "./identity.ts";
import { printableJson } from "./json.ts";

export { BaselineError } from "./baseline-file.ts";

export interface Baseline {
  readonly path: string;
  /** Remembers what it has accepted, to hold each entry to its number of `sites`. Asking twice gives one answer. */
  accepts(finding: Finding): boolean;
  /** The entries that have matched none of the findings so far. */
  unmatched(): UnmatchedEntry[];
}

function matches(entry: BaselineEntry, identity: Identity): boolean {
  return IDENTITY_KEYS.every((key) => {
    const wanted = entry[key];
    return wanted === undefined || comparable(wanted) === comparable(identity[key]);
  });
}

/** Throws a `BaselineError` that names the line, the cause and the remedy. */
export function readBaseline(path: string): Baseline {
  // Lines are counted for each process, since `watch` sees one program before and after an edit.
  const entries = readEntries(path).map((placed) => ({
    ...placed,
    matched: false,
    linesByProcess: new Map<number, Set<number>>(),
  }));
  return {
    path,
    accepts(finding) {
      const identity = identityOf(finding);
      const line = finding.site?.line;
      const matching = entries.filter(({ entry }) => matches(entry, identity));
      for (const each of matching) each.matched = true;
      return matching.some(({ entry, linesByProcess }) => {
        if (entry.sites === undefined || !line) return true;
        const lines = linesByProcess.get(finding.pid) ?? new Set();
        if (lines.size < entry.sites) linesByProcess.set(finding.pid, lines.add(line));
        return lines.has(line);
      });
    },
    unmatched: () =>
      entries
        .filter(({ matched }) => !matched)
        .map(({ entry: { id = "", function: command, caller }, line }) => ({
          path,
          line,
          id,
          ...(command && { function: command }),
          ...(caller && { caller }),
        })),
  };
}

/** A baseline that accepts `findings`. The same faults give the same text, so it is quiet under version control. */
export function toBaseline(findings: readonly Finding[]): string {
  const entries = groupByIdentity(findings).map(({ identity, findings: same }): BaselineEntry => {
    const lines = new Set(same.map(({ site }) => site?.line));
    // Without lines there are only addresses, whose number changes with inlining.
    return [...lines].every(Boolean) ? { ...identity, sites: lines.size } : identity;
  });
  // Written as they are, these two would read as a wrong encoding and as a byte-order mark.
  return printableJson({ version: BASELINE_VERSION, findings: entries })
    .replaceAll("\ufffd", "\\ufffd")
    .replaceAll("\ufeff", "\\ufeff");
}
