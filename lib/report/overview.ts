/** The phrases for what a run held, and for what its report leaves out. Each format escapes them. */
import { countHidden, describeObject, plural } from "./describe.ts";
import type { Hidden, Holder, Report, Seen, SharedPayload } from "./finding.ts";

const KINDS: Readonly<Record<SharedPayload["kind"], string>> = {
  timeline: "timeline payload",
  binary: "binary payload",
  memory: "memory",
};

/** `1 device, 6 submits, 2 exports, 2 imports (1 matched to its export)` */
export function describeSeen({ devices, submits, exports, imports, matchedImports: matched }: Seen): string {
  const work = `${plural(devices, "device")}, ${plural(submits, "submit")}`;
  if (exports + imports === 0) return `${work}, no export or import`;
  const matches = imports === 0 ? "" : ` (${matched} matched to ${matched > 1 ? "their exports" : "its export"})`;
  return `${work}, ${plural(exports, "export")}, ${plural(imports, "import")}${matches}`;
}

export function describeKind({ kind }: SharedPayload): string {
  return KINDS[kind];
}

/** `exported from VkSemaphore 0x2a "frame" in process 12` */
export function describeHolder(holder: Holder): string {
  return `${holder.role === "exported" ? "exported from" : "imported into"} ${describeObject(holder)} in process ${holder.pid}`;
}

/** The number of shared payloads beyond the first `shown`. */
export function sharedBeyond({ sharedSync, sharedMemory }: Seen, shown: number): number {
  return Math.max(0, sharedSync + sharedMemory - shown);
}

const BRING_INTO_SIGHT =
  "To check that side too, run it under the same checker. For Direct3D 12 add --d3d12; for CUDA, OpenGL, NvSciSync or Direct3D 11 use vk_interlock.h.";

/** A line for each of the first `shown` payloads that had a party out of sight, and then how to bring that in. */
export function describeUnseen({ seen }: Report, shown: number): string[] {
  const lines = (seen?.shared ?? []).flatMap((shared) => {
    const [holder] = shared.holders;
    if (shared.unseenParty === undefined || holder === undefined) return [];
    const way = shared.unseenParty === "from" ? "came from" : "went to";
    return `The ${describeKind(shared)} of ${describeObject(holder)} in process ${holder.pid} ${way} a party out of sight.`;
  });
  if (lines.length === 0) return [];
  const more = lines.length > shown ? [`${lines.length - shown} more had such a party.`] : [];
  return [...lines.slice(0, shown), ...more, BRING_INTO_SIGHT];
}

function describeConcealer({ by, source }: Hidden): string {
  if (by === "ignore") return "ignored by --ignore";
  return by === "baseline" ? `accepted by the baseline "${source}"` : `filtered out by ${by} (${source})`;
}

/** A line for each thing that has hidden findings: `1 finding ignored by --ignore: LEAK-fence` */
export function describeHidden({ hidden = [] }: Report): string[] {
  return [...new Set(hidden.map(describeConcealer))].map((concealer) => {
    const groups = hidden.filter((group) => describeConcealer(group) === concealer);
    const ids = [...new Set(groups.map(({ id }) => id))].join(", ");
    return `${plural(countHidden(groups), "finding")} ${concealer}: ${ids}`;
  });
}

/** A line for each entry of the baseline that matched nothing. */
export function describeUnmatched({ unmatchedBaseline = [] }: Report): string[] {
  return unmatchedBaseline.map(({ path, line, id, function: command, caller }) => {
    const entry = `${id}${command ? ` in ${command}()` : ""}${caller ? ` from ${caller}` : ""}`;
    return `${path}:${line}: no finding of this run matches ${entry}`;
  });
}

/** Waiting is worth a word once it takes this long, and this share of a process's time. */
const MUCH_SECONDS = 1;
const MUCH_SHARE = 0.02;

/** A line if `auto` mode has cost some process much time. */
export function describeWaiting({ processes }: Report): string[] {
  const costs = processes.flatMap(({ pid, waited }) => (waited ? [{ pid, ...waited }] : []));
  const [worst] = costs
    .filter(({ seconds, of }) => seconds >= MUCH_SECONDS && seconds >= MUCH_SHARE * of)
    .sort((a, b) => b.seconds - a.seconds);
  if (worst === undefined) return [];
  const cost = `its calls waited ${worst.seconds.toFixed(1)} s for their verdicts, in a run of ${worst.of.toFixed(1)} s`;
  return [`Process ${worst.pid} has a debug callback, so ${cost}. With --mode deferred they do not wait.`];
}

/** What is hidden and what is unmatched, for a format that has one place for remarks. */
export function describeOmissions(report: Report): string[] {
  return [...describeHidden(report), ...describeUnmatched(report)];
}
