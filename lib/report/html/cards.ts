/** Turns a finding and its scene into the cards of its picture: one for each call, or for each batch of a call. */

import { baseName } from "../describe.ts";
import type { CallReference, Finding, SourceFrame } from "../finding.ts";
import { plainName } from "../identity.ts";
import { waitsEnded } from "../signal-log.ts";
import type { MemoryUse, SyncPoint } from "../timeline.ts";
import { shortNames } from "./phrases.ts";
import type { BatchRecord, CallRecord, Ending, Scene } from "./scene.ts";

export interface SyncLine {
  kind: "wait" | "signal";
  point: SyncPoint;
  /** For a wait: the signal that satisfies it. */
  source?: { call: number; point: SyncPoint };
  /** For a wait: it had not ended when the run did. */
  open: boolean;
  /** For an open wait: nothing signalled it in the whole run. */
  unsignalled: boolean;
}

export interface Card {
  record: CallRecord;
  /** Absent for a card on the calling thread. */
  batch?: BatchRecord;
  title: string;
  role: "fault" | "related" | "context";
  /** The call's numbers in the finding's list of related calls. */
  numbers: number[];
  lines: SyncLine[];
  /** Its accesses to the memory that the finding is about. They stand below the lines. */
  accesses: MemoryUse[];
  /** How many waits and signals were left off. */
  more: number;
  note?: string;
  place?: string;
  /** The call had not returned when the run ended. */
  stuck: boolean;
}

const LINES_PER_CARD = 6;
const BATCHES_PER_CONTEXT_CALL = 2;
/** A cycle through very many calls is listed in full, but drawn in part. */
const RELATED_CALLS = 40;
const RESTATEMENT = /^submitted (a signal of|a wait for|that to) /;
/** Calls that explain nothing about a neighbour. */
const HOUSEKEEPING =
  /^vk(Create|Allocate|Enumerate|GetDeviceQueue|GetPhysicalDevice|(Begin|End)CommandBuffer)|DebugUtils/;

/** A call that the scene lacks is still drawn, from what the finding says of it. */
function recordOf({ call, function: command, pid, thread }: CallReference, scene: Scene | undefined): CallRecord {
  return scene?.calls.get(call) ?? { call, function: command, pid, thread, waits: [], signals: [], batches: [] };
}

function placeOf(site: SourceFrame | undefined): string | undefined {
  return site?.file && site.line ? `${baseName(site.file)}:${site.line}` : plainName(site?.function ?? "");
}

function linesOf(card: Pick<Card, "record" | "batch">, scene: Scene | undefined, ending: Ending): SyncLine[] {
  const { record, batch } = card;
  const { waits, signals } = batch ?? record;
  const open = batch ? ending.isPending(batch.batch) : record.result === undefined || !waitsEnded(record.result);
  const waitLines = waits.map((point): SyncLine => {
    const found = scene?.signallers.get(point);
    const source = typeof found === "object" ? { call: found.record.call, point: found.point } : undefined;
    return { kind: "wait", point, source, open, unsignalled: open && found === undefined };
  });
  return [
    ...waitLines.toSorted((a, b) => Number(b.unsignalled) - Number(a.unsignalled)),
    ...signals.map((point): SyncLine => ({ kind: "signal", point, open: false, unsignalled: false })),
  ];
}

/** Long lists lose their ends, but a wait never crowds out all signals. */
function shorten(lines: SyncLine[]): SyncLine[] {
  const waits = lines.filter(({ kind }) => kind === "wait");
  const signals = lines.slice(waits.length);
  const shownWaits = waits.slice(0, Math.max(LINES_PER_CARD / 2, LINES_PER_CARD - signals.length));
  return [...shownWaits, ...signals].slice(0, LINES_PER_CARD);
}

/** The batch that the finding's field path names, or else the first. */
function faultyBatch({ location }: Finding, batches: number): number {
  const index = Number(/^p(?:Submits|BindInfo)\[(\d+)\]/.exec(location)?.[1] ?? 0);
  return index < batches ? index : 0;
}

/** Where the picture itself shows the two accesses, the message's last sentence is all that is left to say. */
function faultNote({ message }: Finding, use: MemoryUse | undefined): string {
  return use ? (message.split(/(?<=\.) (?=[A-Z])/).at(-1) ?? message) : message;
}

function cardsOfCall(record: CallRecord, finding: Finding, scene: Scene | undefined, ending: Ending): Card[] {
  const mentions = finding.related.flatMap((related, index) =>
    related.call === record.call ? [{ ...related, number: index + 1 }] : [],
  );
  const isFault = record.call === finding.call;
  const isLeading = isFault || mentions.length > 0;
  const batches = isLeading ? record.batches : record.batches.slice(0, BATCHES_PER_CONTEXT_CALL);
  const onThread = batches.length === 0 || record.waits.length + record.signals.length > 0;
  const parts = onThread ? [undefined, ...batches] : batches;
  const uses = scene?.memory?.uses.filter(({ call }) => call === record.call) ?? [];
  const partOf = (use: MemoryUse): number => Math.min(use.index + Number(onThread), parts.length - 1);
  const [use] = uses;
  const main = use ? partOf(use) : isFault && !onThread ? faultyBatch(finding, parts.length) : 0;
  return parts.map((batch, index) => {
    const lines = linesOf({ record, batch }, scene, ending);
    const shown = shorten(lines);
    const numbered = batch && record.batches.length > 1;
    const card: Card = {
      record,
      batch,
      title: numbered ? `${record.function} [${record.batches.indexOf(batch)}]` : record.function,
      role: mentions.length > 0 ? "related" : "context",
      numbers: [],
      lines: shown,
      accesses: uses.filter((each) => partOf(each) === index),
      more: lines.length - shown.length,
      stuck: index === parts.length - 1 && record.time !== undefined && record.result === undefined,
    };
    if (index !== main || !isLeading) return card;
    // The links of a hang's chain only restate the card's waits and signals.
    const phrases = mentions.map(({ message }) => message).filter((message) => !(batch && RESTATEMENT.test(message)));
    return {
      ...card,
      role: isFault ? "fault" : "related",
      numbers: mentions.map(({ number }) => number),
      // A recorded command has no call of its own, and goes by the number of its vkEndCommandBuffer.
      title: batch || isFault ? card.title : [...new Set(mentions.map((each) => each.function))].join(", "),
      note: shortNames(isFault ? faultNote(finding, use) : phrases.join("; ")),
      place: placeOf(isFault ? finding.site : mentions[0]?.site),
    };
  });
}

/** In the order of the run. */
export function cardsOf(finding: Finding, scene: Scene | undefined, ending: Ending): Card[] {
  const records = new Map(scene?.calls);
  for (const { call } of finding.related.slice(RELATED_CALLS)) records.delete(call);
  for (const call of [finding, ...finding.related.slice(0, RELATED_CALLS)]) {
    records.set(call.call, recordOf(call, scene));
  }
  const cards = [...records.values()]
    .sort((a, b) => a.call - b.call)
    .flatMap((record) => cardsOfCall(record, finding, scene, ending));
  const tells = ({ role, lines, stuck, record }: Card) =>
    role !== "context" || lines.length > 0 || stuck || !HOUSEKEEPING.test(record.function);
  // Every process keeps a card, so that it has a lane.
  const isLastResort = (card: Card) => {
    const own = cards.filter(({ record }) => record.pid === card.record.pid);
    return !own.some(tells) && own.at(-1) === card;
  };
  return cards.filter((card) => tells(card) || isLastResort(card));
}
