/** The parts of the page that say what the run held, and what the page leaves out. */
import type { Report, SharedPayload } from "../finding.ts";
import {
  describeHolder,
  describeKind,
  describeOmissions,
  describeSeen,
  describeUnseen,
  sharedBeyond,
} from "../overview.ts";
import { type Content, html, type Markup } from "./markup.ts";
import { formatCount } from "./phrases.ts";

export function omissions(report: Report): Content {
  const items = describeOmissions(report).map((line) => html`<li>${line}</li>`);
  return (
    items.length > 0 && html`<aside class="info" id="hidden"><b>Left out of this report</b><ul>${items}</ul></aside>`
  );
}

function payload(shared: SharedPayload): Markup {
  const holders = shared.holders.map((holder) => html`<code class="item">${describeHolder(holder)}</code>`);
  return html`<dt>${describeKind(shared)}</dt><dd>${holders}</dd>`;
}

export function overview(report: Report): Content {
  const { seen } = report;
  if (seen === undefined) return false;
  const more = sharedBeyond(seen, seen.shared.length);
  return html`<aside class="clean" id="seen"><b>What the check saw</b><p>${describeSeen(seen)}</p>
    ${seen.shared.length > 0 && html`<dl>${seen.shared.map(payload)}</dl>`}
    ${more > 0 && html`<p>Shared payloads that are not listed: ${formatCount(more)}</p>`}
    ${describeUnseen(report, seen.shared.length).map((line) => html`<p>${line}</p>`)}</aside>`;
}
