/** The picture of one finding, as inline SVG. Text sits in HTML islands, where the browser can cut it to fit. */

import { baseName } from "../describe.ts";
import type { Finding, ProcessSummary } from "../finding.ts";
import type { MemoryUse } from "../timeline.ts";
import { drawArrows } from "./arrows.ts";
import { cardsOf, type SyncLine } from "./cards.ts";
import { Labels } from "./labels.ts";
import { type Box, centre, type Lane, type Layout, layOut, METRICS, PAGE_WIDTH } from "./layout.ts";
import { html, island, type Markup } from "./markup.ts";
import { drawMemory } from "./memory.ts";
import { formatCount, formatDuration } from "./phrases.ts";
import type { Ending, Scene } from "./scene.ts";

const STUCK_FOOTER = 64;
const STUCK_LABEL_WIDTH = 144;
/** The results that go without saying, of each API. */
const SUCCESSES = new Set<string | undefined>(["VK_SUCCESS", "S_OK", "returned"]);
/** A picture that has to shrink further than this can be switched to its full size. */
const LEGIBLE_SCALE = 0.8;
const OVERHANG = METRICS.gap / 2 - 4;

function drawLabel(label: string, labels: Labels, prefix = ""): Markup {
  const { text, digits } = labels.short(label);
  return html`<span>${text.startsWith('"') && prefix}${text}</span>${digits && html`<code>${digits}</code>`}`;
}

/** The left edge and the width of some lanes side by side. */
function extent(lanes: readonly Lane[], overhang: number): [number, number] {
  const left = Math.min(...lanes.map(({ x }) => x)) - overhang;
  return [left, Math.max(...lanes.map(({ x, width }) => x + width)) + overhang - left];
}

/** A bracket over the queues of each device. */
function drawDevices(lanes: readonly Lane[], header: number, labels: Labels): Markup[] {
  return [...new Set(lanes.flatMap(({ device }) => device ?? []))].map((device) => {
    const [left, width] = extent(
      lanes.filter((lane) => lane.device === device),
      OVERHANG / 2,
    );
    const caption = html`<div class="device" title="${device}">${drawLabel(device, labels, "device ")}</div>`;
    return island(left, header - 30 - METRICS.devices - 2, width, METRICS.devices + 8, caption);
  });
}

function drawProcess(
  pid: number,
  { lanes, header }: Layout,
  processes: readonly ProcessSummary[],
  height: number,
  labels: Labels,
): Markup {
  const own = lanes.filter((lane) => lane.pid === pid);
  const [left, width] = extent(own, OVERHANG);
  const path = processes.find((process) => process.pid === pid)?.name ?? "";
  const name = html`<div class="process" title="${path}"><b>${baseName(path)}</b> <span>process ${pid}</span></div>`;
  const heads = own.map((lane) => {
    const caption = drawLabel(lane.label, labels, "queue ");
    const head = html`<div class="lane ${lane.kind}" title="${lane.label}"><p>${caption}</p></div>`;
    return html`<path class="life ${lane.kind}" d="M${centre(lane)} ${header - 6}V${height - 6}"/>
      ${island(lane.x - OVERHANG, header - 30, lane.width + 2 * OVERHANG, 24, head)}`;
  });
  return html`<rect class="panel" x="${left}" width="${width}" height="${height}" rx="10"/>
    ${island(left, 5, width, 24, name)}${drawDevices(own, header, labels)}${heads}`;
}

/** Whether the finding's field path and objects both point to this wait or signal. */
function isCulprit({ kind, point }: SyncLine, { location, objects }: Finding): boolean {
  const side = /p(Wait|Signal)Semaphore/.exec(location)?.[1]?.toLowerCase();
  const words = point.label.split(" ");
  return side === kind && objects.some(({ handle }) => words.includes(handle));
}

function drawLine({ kind, point, unsignalled }: SyncLine, culprit: boolean, labels: Labels): Markup {
  const value = point.timeline && html`<b>${kind === "wait" ? "≥" : "="} ${String(point.step)}</b>`;
  return html`<div class="sync ${kind}${(unsignalled || culprit) && " culprit"}" title="${point.label}">
    <i>${kind === "wait" ? "waits" : "signals"}</i>${drawLabel(point.label, labels)}${value}
    ${unsignalled && html`<em>no signal</em>`}</div>`;
}

function drawUse({ verb, object, extent }: MemoryUse, labels: Labels): Markup {
  return html`<div class="sync access culprit" title="${verb} ${extent}"><i>${verb}</i>${drawLabel(object, labels)}</div>`;
}

function drawCard({ card, lane, y, height, noteLines }: Box, finding: Finding, labels: Labels): Markup {
  const { record, role, note, place } = card;
  const result = !SUCCESSES.has(record.result) && record.result?.replace(/^VK_(ERROR_)?/, "");
  const content = html`<div class="card ${role}" data-call="${record.call}">
    <div class="title" title="${card.title}">
      ${role === "fault" && html`<mark>${finding.severity === "info" ? "i" : "!"}</mark>`}
      ${card.numbers.map((number) => html`<mark class="number">${number}</mark>`)}<b>${card.title}</b>
      ${result && html`<small title="${record.result}">${result}</small>`}
    </div>
    ${card.lines.map((line) => drawLine(line, role === "fault" && isCulprit(line, finding), labels))}${card.accesses.map((use) => drawUse(use, labels))}${card.more > 0 && html`<div class="sync"><span>and ${card.more} more</span></div>`}
    ${note && html`<div class="note lines${noteLines}" title="${note}">${note}</div>`}
    ${place && html`<div class="place">${place}</div>`}</div>`;
  return island(lane.x, y, lane.width, height, content);
}

/** The time of a row, and for a batch the line from the thread that submitted it. */
function drawRow({ card, lane, thread, y }: Box, finding: Finding, origin: number | undefined): Markup {
  const middle = y + 1 + METRICS.title / 2;
  const { time, call } = card.record;
  let when = `#${formatCount(call)}`;
  if (time !== undefined && origin !== undefined && call !== finding.call) {
    when = `${call < finding.call ? "−" : "+"}${formatDuration(Math.abs(time - origin))}`;
  }
  const submission =
    lane !== thread &&
    html`<g class="submission ${card.role}"><path d="M${centre(thread)} ${middle}H${lane.x}"/>
      <circle cx="${centre(thread)}" cy="${middle}" r="4"/></g>`;
  return html`<text class="when ${card.role}" x="${METRICS.margin - 24}" y="${middle + 4}">
    <title>Call ${formatCount(call)}</title>${when}</text>${submission}`;
}

/** A call that never returned is a bar down its thread, to the end of the picture. `until` is when it was found to hang. */
function drawStuck({ card, thread, y }: Box, bottom: number, until: number): Markup {
  const top = y + METRICS.title / 2;
  const waited = until - (card.record.time ?? until);
  const label = html`<div class="verdict"><b>never returned</b>
    ${waited >= 1000 && html`<span>blocked ${formatDuration(waited)} or more</span>`}</div>`;
  return html`<g class="stuck ${card.role}">
    <path d="M${centre(thread)} ${top}V${bottom + 16}"/>
    ${island(centre(thread) - STUCK_LABEL_WIDTH / 2, bottom + 16, STUCK_LABEL_WIDTH, 40, label)}</g>`;
}

function drawSkip({ y, calls }: Layout["skips"][number], width: number): Markup {
  const text = `${formatCount(calls)} ${calls === 1 ? "call" : "calls"} not shown`;
  return html`<g class="skip"><path d="M${METRICS.margin - 18} ${y}H${width - METRICS.gap + 18}"/>
    <text x="${METRICS.margin - 8}" y="${y + 4}">${text}</text></g>`;
}

export function drawDiagram(
  finding: Finding,
  scene: Scene | undefined,
  ending: Ending,
  processes: readonly ProcessSummary[],
): Markup {
  const layout = layOut(cardsOf(finding, scene, ending), finding.pid);
  const { lanes, boxes, skips, width, bottom } = layout;
  const labels = new Labels([
    ...lanes.flatMap(({ label, device }) => [label, device ?? ""]),
    ...boxes.flatMap(({ card }) => card.lines.map(({ point }) => point.label)),
    ...(scene?.memory?.uses.map(({ object }) => object) ?? []),
  ]);
  const zoom = width * LEGIBLE_SCALE > PAGE_WIDTH && html`<label><input type="checkbox">Show at full size</label>`;
  const stuck = boxes.filter(({ card }) => card.stuck);
  const height = bottom + (stuck.length > 0 ? STUCK_FOOTER : 4);
  const size = html`width="${width}" viewBox="0 0 ${width} ${height}"`;
  const isHang = finding.id.startsWith("HANG-");
  const origin = scene?.calls.get(finding.call)?.time;
  return html`${zoom}<svg ${size} role="group" aria-label="The calls around this finding">
    ${[...new Set(lanes.map(({ pid }) => pid))].map((pid) => drawProcess(pid, layout, processes, height, labels))}
    ${skips.map((skip) => drawSkip(skip, width))}${stuck.map((box) => drawStuck(box, bottom, isHang && box.card.role === "fault" ? (scene?.time ?? 0) : 0))}
    ${scene?.memory && drawMemory(scene.memory, layout, height)}
    ${boxes.map((box) => [drawRow(box, finding, origin), drawCard(box, finding, labels)])}
    ${drawArrows(boxes, isHang)}</svg>`;
}
