/** Runs random programs through the real layer, and holds the findings against the reference. */
import { runAll } from "../../../support/index.ts";
import { randomProgram } from "./generator.ts";
import { play } from "./play.ts";
import { verdictOf } from "./reference.ts";

/** So many programs share three processes. That stays below the limit of distinct findings for each. */
const GROUP = 40;
const GRAVEST_FIRST = ["error", "warning", "info"] as const;

export interface Tally {
  /** By the gravest finding that each got. */
  valid: Record<"error" | "warning" | "info" | "none", number[]>;
  races: Record<"error" | "warning" | "info" | "none", number[]>;
  /** Findings that are no race, and runs that failed. */
  others: string[];
}

export function emptyTally(): Tally {
  const none = () => ({ error: [], warning: [], info: [], none: [] });
  return { valid: none(), races: none(), others: [] };
}

/** Adds the programs of `count` seeds, from `firstSeed` on. */
export async function compare(firstSeed: number, count: number, tally = emptyTally()): Promise<Tally> {
  const programs = Array.from({ length: count }, (_, i) => randomProgram(firstSeed + i));
  const groups = Array.from({ length: Math.ceil(count / GROUP) }, (_, i) => programs.slice(i * GROUP, (i + 1) * GROUP));
  const outcomes = await runAll(
    groups.map((group) => (p) => play(p, group)),
    { driver: "test", emulate: true, lifetime: 120 },
  );
  for (const [i, { status, stderr, report, results }] of outcomes.entries()) {
    if (status !== 0 || !report.complete || results.length > 0)
      tally.others.push(`${status} ${results} ${stderr.slice(-500)}`);
    const races = report.findings.filter(({ id }) => id.startsWith("RACE-"));
    for (const each of report.findings) if (!races.includes(each)) tally.others.push(`${each.id}: ${each.message}`);
    for (const program of groups[i]) {
      const own = races.filter(({ objects }) => objects.some(({ name }) => name === `program ${program.seed}`));
      const gravest = GRAVEST_FIRST.find((severity) => own.some((each) => each.severity === severity)) ?? "none";
      const verdict = verdictOf(program);
      if (verdict === "deadlocks") throw new Error(`Program ${program.seed} cannot end.`);
      tally[verdict][gravest].push(program.seed);
    }
  }
  return tally;
}
