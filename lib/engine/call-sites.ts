/** Describes calls for findings. Symbols are looked up only here, once a finding needs them. */

import type { Symbolizer } from "../capture/symbols.ts";
import type { SymbolEntry } from "../capture/trace.ts";
import { hex } from "../common/hex.ts";
import type { Call } from "../core/call.ts";
import type { Process } from "../core/process.ts";
import type { StackFrame } from "../generated/types.ts";
import type { CallReference, SourceFrame } from "../report/finding.ts";

/** For one module. The application may be waiting, and gives up on a checker that is silent for five seconds. */
const LIVE_MILLISECONDS = 3000;
/** For all modules, once the check is over. An application waits 30 seconds for the report of its own checker. */
const FINAL_MILLISECONDS = 20_000;
/** Beyond this many places in the code, only those that a finding needs are remembered. */
const MAX_PLACES = 100_000;

export class Sites {
  private readonly symbolizer: Symbolizer | undefined;
  private readonly onLookUp: ((symbols: SymbolEntry[]) => void) | undefined;
  /** One object for each place. Findings share it, so symbols that come late still reach the report. */
  private readonly places = new Map<string, SourceFrame>();
  private readonly lookedUp = new Set<SourceFrame>();
  /** The modules that took too long, and the places in them that findings are waiting for. */
  private readonly tooSlow = new Set<string>();
  private readonly postponed = new Set<SourceFrame>();

  /** Without a symbolizer, only what `add` is given is known. `onLookUp` follows each run of it. */
  constructor(symbolizer?: Symbolizer, onLookUp?: (symbols: SymbolEntry[]) => void) {
    this.symbolizer = symbolizer;
    this.onLookUp = onLookUp;
  }

  define(process: Process, site: number, stack: readonly StackFrame[]): void {
    process.sites.set(site, stack);
    if (this.places.size < MAX_PLACES) this.placesOf(stack);
  }

  add(symbols: readonly SymbolEntry[]): void {
    for (const { module, offset, function: name, file, line } of symbols) {
      const place = this.place(module, offset);
      Object.assign(place, name && { function: name }, file && { file, line });
      this.lookedUp.add(place);
    }
  }

  references(calls: readonly Call[]): CallReference[] {
    const stacks = calls.map((call) => this.placesOf(call.process.sites.get(call.site) ?? []));
    for (const [module, places] of this.missing(stacks.flat())) {
      if (!this.tooSlow.has(module) && this.lookUp(module, places, LIVE_MILLISECONDS)) continue;
      this.tooSlow.add(module);
      for (const place of places) this.postponed.add(place);
    }
    return calls.map(({ type, process, thread, number }, i) => {
      const stack = stacks[i] ?? [];
      const reference = { function: type.function, pid: process.pid, thread: thread.id, call: number };
      return { ...reference, ...(stack[0] ? { site: stack[0] } : {}), ...(stack.length > 1 ? { stack } : {}) };
    });
  }

  /** Looks up what there was no time for, and with `all` also the places that no finding has needed. */
  finish(all: boolean): void {
    // Node.js would first have to load `performance`, which a program that is exiting would wait for.
    const deadline = 1000 * process.uptime() + FINAL_MILLISECONDS;
    for (const [module, places] of this.missing([...this.postponed, ...(all ? this.places.values() : [])])) {
      const left = Math.floor(deadline - 1000 * process.uptime());
      if (left > 0) this.lookUp(module, places, left);
    }
  }

  private place(module: string, offset: string): SourceFrame {
    const key = `${module}+${offset}`;
    const place = this.places.get(key) ?? { module, offset };
    this.places.set(key, place);
    return place;
  }

  private placesOf(stack: readonly StackFrame[]): SourceFrame[] {
    return stack.map(({ module, offset }) => this.place(module ?? "", hex(offset)));
  }

  /** Those that have yet to be looked up, by module. */
  private missing(places: readonly SourceFrame[]): Map<string, SourceFrame[]> {
    const modules = new Map<string, SourceFrame[]>();
    for (const place of new Set(places)) {
      if (this.symbolizer === undefined || place.module === "" || this.lookedUp.has(place)) continue;
      const group = modules.get(place.module) ?? [];
      group.push(place);
      modules.set(place.module, group);
    }
    return modules;
  }

  /** False if it took too long. */
  private lookUp(module: string, places: readonly SourceFrame[], milliseconds: number): boolean {
    const offsets = places.map(({ offset }) => BigInt(offset));
    const infos = this.symbolizer?.(module, offsets, milliseconds);
    const symbols = infos ? places.map(({ offset }, i) => ({ module, offset, ...infos[i] })) : [];
    this.add(symbols);
    this.onLookUp?.(symbols);
    return infos !== undefined;
  }
}
