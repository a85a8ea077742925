/** Turns violations into findings: filters them, folds repeats, and sends each where it belongs. */
import { hex } from "../common/hex.ts";
import { WorkQueue } from "../core/objects.ts";
import type { Process } from "../core/process.ts";
import type { Violation } from "../judge/judge.ts";
import type { CallReference, Finding, Hidden, Severity } from "../report/finding.ts";
import { messageIdNumber } from "../report/message-id.ts";
import type { Settings } from "../settings/index.ts";
import type { Sites } from "./call-sites.ts";
import type { EngineConfig, Observer } from "./contract.ts";
import type { Delivery } from "./delivery.ts";
import { type Concealer, HiddenFindings } from "./hidden.ts";

/** Beyond this many distinct findings of one rule in one process, each counts towards the last of its severity. */
const MAX_DISTINCT = 100;
const MAX_RELATED = 32;

type Texts = ReadonlyMap<string, { fix: string; url?: string }>;

export interface FindingsContext {
  config: EngineConfig;
  observer: Observer;
  sites: Sites;
  delivery: Delivery;
  texts(): Texts;
  settingsOf(process: Process): Settings;
  onNew(finding: Finding): void;
}

/** What one rule has found in one process. */
interface Tally {
  folds: Map<string, Finding>;
  /** The folds that are only counted, each with the group that counts it. */
  hidden: Map<string, Hidden>;
  last: Partial<Record<Severity, Finding>>;
  logged: number;
  delivered: number;
  /** A rule reports each place of a call once. */
  lastCall: number;
  lastLocation: string;
}

/** Repeats are those of one call site and field, with objects of the same names. Array indices do not count. */
function foldOf({ call, severity, location, objects }: Violation): string {
  const names = objects.map(({ name }) => name ?? "").join("\n");
  return `${call.type.number} ${call.site} ${severity} ${location.replace(/\[\d+\]/g, "[]")} ${names}`;
}

export class Findings {
  readonly all = new Set<Finding>();
  readonly hidden = new HiddenFindings();
  private readonly context: FindingsContext;
  private readonly ignored: ReadonlySet<string>;
  private texts: Texts | undefined = undefined;
  private readonly tallies = new WeakMap<Process, Map<string, Tally>>();

  constructor(context: FindingsContext) {
    this.context = context;
    this.ignored = new Set(context.config.ignore);
  }

  /** Gives the finding if it is a new one. With `alone`, it is never folded into another. */
  add(violation: Violation, alone = false): Finding | undefined {
    const { id, severity, call, location } = violation;
    const settings = this.context.settingsOf(call.process);
    const tally = this.tallyOf(call.process, id);
    if (!alone && tally.lastCall === call.number && tally.lastLocation === location) return undefined;
    tally.lastCall = call.number;
    tally.lastLocation = location;

    const fold = foldOf(violation);
    const concealer = this.concealerOf(violation, settings);
    if (concealer !== undefined) return this.hide(violation, tally, `${concealer.by} ${fold}`, concealer);
    // A hang is told from another by more than its fold, so the baseline is asked about each.
    const accepted = alone ? undefined : tally.hidden.get(`baseline ${fold}`);
    if (accepted !== undefined) return void accepted.count++;
    const earlier = alone
      ? undefined
      : (tally.folds.get(fold) ?? (tally.folds.size >= MAX_DISTINCT ? tally.last[severity] : undefined));
    const limit = settings.duplicateMessageLimit || Number.POSITIVE_INFINITY;
    const { delivery, config, observer } = this.context;
    const delivers = delivery.active && tally.delivered < limit;
    if (earlier !== undefined) {
      earlier.count++;
      delivery.late.blockSiteOf(call);
      if (delivers && delivery.addFinding(this.describe(violation), settings)) tally.delivered++;
      return undefined;
    }

    const finding = this.describe(violation);
    if (config.baseline?.accepts(finding))
      return this.hide(violation, tally, `baseline ${fold}`, { by: "baseline", source: config.baseline.path });
    if (!alone && tally.folds.size < 100 * MAX_DISTINCT) tally.folds.set(fold, finding);
    tally.last[severity] = finding;
    this.all.add(finding);
    delivery.late.blockSiteOf(call);
    const onLost = (): void => void (replaced && observer.unheard?.(finding, settings));
    const delivered = delivers && delivery.addFinding(finding, settings, onLost);
    if (delivered) tally.delivered++;
    // A callback replaces the log, unless a log file was asked for by name.
    const replaced = delivery.hasCallback && (delivered || !delivers) && settings.logFilename === undefined;
    this.context.onNew(finding);
    const logged = !replaced && tally.logged++ < limit;
    observer.finding?.(finding, settings, logged ? "log" : replaced && delivered ? "callback" : "none");
    return finding;
  }

  private concealerOf({ id, severity }: Violation, settings: Settings): Concealer | undefined {
    const { reportFlags, messageIdFilter: filter, origins } = settings;
    if (this.ignored.has(id)) return { by: "ignore", source: "--ignore" };
    if (!reportFlags.has(severity)) return { by: "report_flags", source: origins.report_flags ?? "" };
    if (filter.size === 0 || !filter.has(messageIdNumber(id))) return undefined;
    return { by: "message_id_filter", source: origins.message_id_filter ?? "" };
  }

  private hide(violation: Violation, { hidden }: Tally, fold: string, concealer: Concealer): undefined {
    const known = hidden.get(fold);
    if (known !== undefined) known.count++;
    else {
      const group = this.hidden.add(violation, concealer);
      if (hidden.size < 100 * MAX_DISTINCT) hidden.set(fold, group);
    }
  }

  /**
   * A finding that was added `alone` will change no more, and is now folded like any other. False if it has thereby
   * become a repeat of an earlier one.
   */
  settle(finding: Finding, violation: Violation): boolean {
    const { severity } = finding;
    const { folds, last } = this.tallyOf(violation.call.process, `settled ${violation.id}`);
    const fold = foldOf({ ...violation, severity });
    const earlier = folds.get(fold) ?? (folds.size >= MAX_DISTINCT ? last[severity] : undefined);
    if (typeof earlier === "object") {
      earlier.count++;
      this.all.delete(finding);
      return false;
    }
    folds.set(fold, finding);
    last[severity] = finding;
    return true;
  }

  private tallyOf(process: Process, id: string): Tally {
    const tallies = this.tallies.get(process) ?? new Map<string, Tally>();
    const tally = tallies.get(id) ?? {
      folds: new Map(),
      hidden: new Map(),
      last: {},
      logged: 0,
      delivered: 0,
      lastCall: 0,
      lastLocation: "",
    };
    this.tallies.set(process, tallies.set(id, tally));
    return tally;
  }

  private describe({ id, severity, call, location, message, objects, related: all, fix }: Violation): Finding {
    const related = all.length > MAX_RELATED ? [...all.slice(0, MAX_RELATED / 2), ...all.slice(-MAX_RELATED / 2)] : all;
    const [own, ...others] = this.context.sites.references([call, ...related.map((each) => each.call)]) as [
      CallReference,
      ...CallReference[],
    ];
    const queue = call.target instanceof WorkQueue ? call.target : undefined;
    const labels = [...(queue?.labels ?? []), queue?.insertedLabel ?? []].flat().reverse();
    this.texts ??= this.context.texts();
    const { fix: usualFix = "", url } = this.texts.get(id) ?? {};
    return {
      id,
      severity,
      message,
      location,
      ...own,
      ...(call.process.commandLine && { commandLine: call.process.commandLine }),
      objects: [...new Set(queue ? [...objects, queue] : objects)].map(({ handleType, handle, name }) => ({
        type: handleType,
        handle: hex(handle),
        ...(name === undefined ? {} : { name }),
      })),
      count: 1,
      related: others.map((reference, i) => ({ ...reference, message: related[i]?.message ?? "" })),
      fix: fix ?? usualFix,
      ...(url === undefined ? {} : { url }),
      ...(labels.length > 0 ? { labels } : {}),
    };
  }
}
