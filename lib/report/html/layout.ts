/**
 * Places cards in lanes, one for each thread and queue. Time runs downward, in order but not to scale, and each card
 * has a row to itself. So an arrow can leave a card sideways and turn in a gap between lanes without crossing a card.
 */

import type { Card } from "./cards.ts";

/** In pixels. The style sheet takes its line heights from here. */
export const METRICS = {
  title: 24,
  line: 18,
  note: 17,
  padding: 5,
  header: 62,
  devices: 24,
  margin: 84,
  gap: 44,
} as const;

/** What a window of 1200 px, with a scroll bar, leaves for a picture. A wider picture is shrunk to fit. */
export const PAGE_WIDTH = 1108;
const NARROW_LANE = 104;
const MEMORY_LANE = 44;
const CARD_WIDTH = { crowded: 168, least: 200, annotated: 240, most: 440 };
const NOTE_CHARACTER = 6.7;
export const NOTE_LINES = 6;
const ROW_SPACING = 10;
const SKIP_HEIGHT = 28;

export interface Lane {
  pid: number;
  kind: "thread" | "queue" | "memory";
  id: number;
  label: string;
  /** The label of a queue's device. */
  device?: string;
  x: number;
  width: number;
}

export interface Box {
  card: Card;
  lane: Lane;
  /** The calling thread, which is not `lane` for a batch. */
  thread: Lane;
  y: number;
  height: number;
  noteLines: number;
}

export interface Layout {
  lanes: Lane[];
  /** The column of shared memory, if a card has an access. It belongs to no process, and is not among `lanes`. */
  memory: Lane | undefined;
  boxes: Box[];
  /** Where calls were left out, and how many. */
  skips: { y: number; calls: number }[];
  width: number;
  /** Where the heads of the lanes end. */
  header: number;
  /** Where the last row ends. */
  bottom: number;
}

export function centre({ x, width }: Lane): number {
  return x + width / 2;
}

/** The middle of a card's line of waits and signals. */
export function lineY({ y }: Box, index: number): number {
  return y + 1 + METRICS.title + METRICS.line * (index + 0.5);
}

/** Sizes and orders `lanes`. The faulty process comes first, so that it is in view however many there are. */
function arrange(
  lanes: Lane[],
  seats: readonly Pick<Box, "card" | "lane">[],
  faultPid: number,
  memory: Lane | undefined,
): void {
  const rank = ({ pid }: Lane) => (pid === faultPid ? -1 : pid);
  const group = ({ pid, kind, device }: Lane) =>
    kind === "thread"
      ? -1
      : Math.min(...queues.flatMap((each) => (each.pid === pid && each.device === device ? each.id : [])));
  const queues = lanes.filter(({ kind }) => kind === "queue");
  lanes.sort((a, b) => rank(a) - rank(b) || group(a) - group(b) || a.id - b.id);
  const occupied = new Set(seats.map(({ lane }) => lane));
  for (const lane of lanes) lane.width = occupied.has(lane) ? CARD_WIDTH.least : NARROW_LANE;
  // The room that is left goes to the lanes that have something to say.
  const annotated = new Set(seats.filter(({ card }) => card.role !== "context").map(({ lane }) => lane));
  const columns = memory ? lanes.toSpliced(lanes.findLastIndex(({ pid }) => pid === faultPid) + 1, 0, memory) : lanes;
  const spare = columns.reduce((left, { width }) => left - width - METRICS.gap, PAGE_WIDTH - METRICS.margin);
  const share = CARD_WIDTH.least + Math.floor(spare / annotated.size);
  for (const lane of annotated) lane.width = Math.min(Math.max(share, CARD_WIDTH.annotated), CARD_WIDTH.most);
  if (spare < 0)
    for (const lane of occupied) lane.width = annotated.has(lane) ? CARD_WIDTH.annotated : CARD_WIDTH.crowded;
  let x: number = METRICS.margin;
  for (const lane of columns) {
    lane.x = x;
    x += lane.width + METRICS.gap;
  }
}

/** An estimate, on the generous side. The style sheet cuts off what does not fit. */
function countLines(note: string, width: number): number {
  const columns = (width - 22) / NOTE_CHARACTER;
  let lines = 1;
  let used = 0;
  for (const { length } of note.split(" ", 200)) {
    if (used > 0 && used + length > columns) [lines, used] = [lines + 1, 0];
    lines += Math.floor(length / columns);
    used += (length % columns) + 1;
  }
  return Math.min(lines, NOTE_LINES);
}

export function layOut(cards: readonly Card[], faultPid: number): Layout {
  const lanes: Lane[] = [];
  const laneOf = (pid: number, kind: Lane["kind"], id: number, label: string, device?: string): Lane => {
    const known = lanes.find((lane) => lane.pid === pid && lane.kind === kind && lane.id === id);
    if (known) return Object.assign(known, { label, device });
    const lane = { pid, kind, id, label, device, x: 0, width: 0 };
    lanes.push(lane);
    return lane;
  };
  const seats = cards.map((card) => {
    const { record, batch } = card;
    const thread = laneOf(record.pid, "thread", record.thread, `thread ${record.thread}`);
    return {
      card,
      thread,
      lane: batch ? laneOf(record.pid, "queue", batch.queue, batch.queueLabel, batch.device) : thread,
    };
  });
  const memory: Lane | undefined = cards.some(({ accesses }) => accesses.length > 0)
    ? { pid: 0, kind: "memory", id: 0, label: "", x: 0, width: MEMORY_LANE }
    : undefined;
  arrange(lanes, seats, faultPid, memory);

  const skips: Layout["skips"] = [];
  const header = METRICS.header + (lanes.some(({ device }) => device) ? METRICS.devices : 0);
  let y = header + ROW_SPACING;
  const boxes = seats.map((seat, index): Box => {
    const { card, lane } = seat;
    const calls = card.record.call - (cards[index - 1] ?? card).record.call - 1;
    if (calls > 0) {
      skips.push({ y: y + (SKIP_HEIGHT - ROW_SPACING) / 2, calls });
      y += SKIP_HEIGHT;
    }
    const noteLines = card.note ? countLines(card.note, lane.width) : 0;
    const lines = card.lines.length + card.accesses.length + (card.more > 0 ? 1 : 0) + (card.place ? 1 : 0);
    const body = lines * METRICS.line + noteLines * METRICS.note;
    const box = { ...seat, y, noteLines, height: 2 + METRICS.title + body + (body > 0 ? METRICS.padding : 0) };
    y += box.height + ROW_SPACING;
    return box;
  });
  const width = Math.max(...[...lanes, ...(memory ? [memory] : [])].map((lane) => lane.x + lane.width)) + METRICS.gap;
  return { lanes, memory, boxes, skips, width, header, bottom: y };
}
