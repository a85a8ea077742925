/** The page around the pictures. It has no script, and its policy lets it load nothing. */

import { createHash } from "node:crypto";
import {
  baseName,
  bySeverity,
  describeCall,
  describeFrame,
  describeObject,
  describeRelated,
  describeTotals,
  framesOf,
} from "../describe.ts";
import type { CallReference, Finding, Report } from "../finding.ts";
import { type Content, html, Markup } from "./markup.ts";
import { omissions, overview } from "./overview.ts";
import { formatCount } from "./phrases.ts";
import { STYLE } from "./style.ts";

function badge({ severity }: Finding): Markup {
  return html`<span class="badge">${severity === "info" ? "note" : severity}</span>`;
}

function stack(call: CallReference): Content {
  const [site, ...callers] = framesOf(call).map(describeFrame);
  if (callers.length === 0) return site && html`<code class="site">${site}</code>`;
  return html`<details><summary><code class="site">${site}</code></summary>
    ${callers.map((caller) => html`<code class="site">${caller}</code>`)}</details>`;
}

function fact(term: string, value: Content): Content {
  return value && html`<dt>${term}</dt><dd>${value}</dd>`;
}

function codeList(items: readonly string[]): Content {
  return items.length > 0 && items.map((item) => html`<code class="item">${item}</code>`);
}

function section(finding: Finding, number: number, picture: Markup): Markup {
  const { id, severity, url, count, related } = finding;
  const rule = url?.startsWith("https://") ? html`<a href="${url}" rel="noreferrer">${id}</a>` : id;
  const chain = related.map(
    (call, index) =>
      html`<li><mark class="number">${index + 1}</mark><div>${describeRelated(call, finding)}${stack(call)}</div></li>`,
  );
  return html`<article id="finding-${number}" class="${severity}">
    <h2>${badge(finding)}<span class="id">${rule}</span>${count > 1 && html`<small>seen ${formatCount(count)} times</small>`}</h2>
    <p class="call"><code>${describeCall(finding)}</code></p>
    <p class="message">${finding.message}</p>
    ${finding.fix && html`<p class="fix"><b>Fix</b>${finding.fix}</p>`}
    <figure tabindex="0">${picture}</figure>
    <dl>
      ${fact("Call", html`#${formatCount(finding.call)} in process ${finding.pid}, thread ${finding.thread}${stack(finding)}`)}
      ${fact("Command", finding.commandLine && codeList([finding.commandLine]))}
      ${fact("Objects", codeList(finding.objects.map(describeObject)))}${fact("Labels", codeList(finding.labels ?? []))}
      ${fact("Related", chain.length > 0 && html`<ol>${chain}</ol>`)}
    </dl></article>`;
}

function contents(findings: readonly Finding[]): Content {
  const rows = findings.map(
    (finding, index) => html`<a class="${finding.severity}" href="#finding-${index + 1}">
      ${badge(finding)}<b>${finding.id}</b><span>${finding.message}</span><small>${formatCount(finding.count)}×</small></a>`,
  );
  return rows.length > 1 && html`<nav aria-label="Findings">${rows}</nav>`;
}

const LEGEND =
  "In each picture time runs downward, in order but not to scale, and is counted from the faulty call. " +
  "A batch sits on its queue, tied to the thread that submitted it. " +
  "An arrow leads from a signal to its wait, and is dashed where a hang keeps the signal from coming.";

export function renderPage(report: Report, pictureOf: (finding: Finding) => Markup): string {
  const findings = bySeverity(report.findings);
  const totals = describeTotals(report).replace(/\d{4,}/g, (digits) => formatCount(Number(digits)));
  const styleHash = createHash("sha256").update(STYLE).digest("base64");
  const policy = `default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'`;
  const verdict = findings[0]?.severity ?? (report.complete ? "clean" : "warning");
  const processes = report.processes.map(
    ({ name, pid, calls, commandLine }) =>
      html`<li title="${commandLine ?? name}"><b>${baseName(name)}</b> process ${pid}, ${formatCount(calls)} ${calls === 1 ? "call" : "calls"}</li>`,
  );
  const incomplete = html`<aside class="warning"><b>The check is incomplete.</b>
    <ul>${report.reasons.map((reason) => html`<li>${reason}</li>`)}</ul></aside>`;
  const page = html`<!doctype html><html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>vk-interlock: ${totals}</title><style>${new Markup(STYLE)}</style></head><body>
    <header class="${verdict}"><p>vk-interlock</p><h1>${totals}</h1><ul>${processes}</ul></header>
    <main>${!report.complete && incomplete}${omissions(report)}${contents(findings)}
    ${findings.map((finding, index) => section(finding, index + 1, pictureOf(finding)))}${overview(report)}</main>
    ${findings.length > 0 && html`<footer>${LEGEND}</footer>`}</body></html>`;
  return `${page.text}\n`;
}
