/** Draws shared memory as a column between the processes, with a line to it from each of the two accesses. */

import type { MemoryConflict } from "../timeline.ts";
import { type Box, centre, type Lane, type Layout, lineY } from "./layout.ts";
import { html, island, type Markup } from "./markup.ts";

const COLUMN_WIDTH = 26;
const BAND_OVERHANG = 9;
const CAPTION_HEIGHT = 20;

/** The head points the way that the data go: into the memory for a write, and out of it for a read. */
function drawAccess(box: Box, y: number, writes: boolean, column: Lane): Markup {
  const { lane } = box;
  const side = lane.x < column.x ? -1 : 1;
  const [card, memory] = [side < 0 ? lane.x + lane.width : lane.x, centre(column) + (side * COLUMN_WIDTH) / 2];
  const [from, to] = writes ? [card, memory] : [memory, card];
  const wing = 8 * Math.sign(from - to);
  return html`<g class="arrow access"><path class="shaft" d="M${from} ${y}H${to + wing / 2}"/>
    <path class="head" d="M${to} ${y}l${wing} -4.5v9z"/></g>`;
}

export function drawMemory(
  { label, racing }: MemoryConflict,
  { memory, boxes, header }: Layout,
  height: number,
): Markup {
  if (memory === undefined) return html``;
  const accesses = boxes.flatMap((box) =>
    box.card.accesses.map((use, i) => ({ box, use, y: lineY(box, box.card.lines.length + i) })),
  );
  const [top, bottom] = [Math.min(...accesses.map(({ y }) => y)), Math.max(...accesses.map(({ y }) => y))];
  const left = centre(memory) - COLUMN_WIDTH / 2;
  const caption = html`<div class="gap"><b>${racing ? "no order" : "handover"}</b></div>`;
  return html`<g class="memory"><title>${label}</title>
    ${island(memory.x - 8, header - 46, memory.width + 16, 38, html`<div class="shared">shared<br>memory</div>`)}
    <rect class="column" x="${left}" y="${header - 6}" width="${COLUMN_WIDTH}" height="${height - header}" rx="5"/>
    <rect class="band" x="${left}" y="${top - BAND_OVERHANG}" width="${COLUMN_WIDTH}" height="${bottom - top + 2 * BAND_OVERHANG}" rx="5"/>
    ${accesses.map(({ box, use, y }) => drawAccess(box, y, use.writes, memory))}
    ${island(memory.x - 8, (top + bottom - CAPTION_HEIGHT) / 2, memory.width + 16, CAPTION_HEIGHT, caption)}</g>`;
}
