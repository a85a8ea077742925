/** The page's style sheet. `--tone` is the colour of the severity in whose scope an element stands. */

import { METRICS, NOTE_LINES } from "./layout.ts";

const noteHeights = Array.from({ length: NOTE_LINES }, (_, i) => `.lines${i + 1} { -webkit-line-clamp: ${i + 1}; }`);

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f3f4f7; --paper: #fff; --panel: #f4f6f9; --ink: #1b2130; --soft: #5b6577; --rule: #d6dbe4; --life: #b9c1cf;
  --error: #c8202f; --warning: #9a5b00; --info: #0b7285; --clean: #1a7a3c; --related: #6541c8; --signal: #1263cf;
  --mono: ui-monospace, "Cascadia Mono", Menlo, Consolas, "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1117; --paper: #171c26; --panel: #11151d; --ink: #e4e8f0; --soft: #9aa5b8; --rule: #313a4a; --life: #465268;
    --error: #ff7b82; --warning: #f0b44c; --info: #56c8dc; --clean: #5ed187; --related: #b69dff; --signal: #6cb0ff;
  }
}
.error { --tone: var(--error); } .warning { --tone: var(--warning); }
.info { --tone: var(--info); } .clean { --tone: var(--clean); }
* { box-sizing: border-box; }
body {
  max-width: 1216px; margin: 0 auto; padding: 24px 20px 40px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, "Segoe UI", "Liberation Sans", sans-serif; overflow-wrap: anywhere;
}
h1, h2, p, ul, ol, dl, dd, figure { margin: 0; padding: 0; }
code { font: 13px/1.5 var(--mono); }
a { color: inherit; }
small { color: var(--soft); font-size: 13px; font-weight: 400; white-space: nowrap; }
header { border-left: 4px solid var(--tone); padding-left: 16px; margin-bottom: 20px; }
header p { color: var(--soft); font: 600 13px var(--mono); }
h1 { font-size: 24px; } h1::first-letter { text-transform: uppercase; }
header ul { display: flex; flex-wrap: wrap; gap: 0 20px; list-style: none; color: var(--soft); font-size: 13px; }
header b { color: var(--ink); }
nav, aside, article { background: var(--paper); border: 1px solid var(--rule); border-radius: 12px; margin-bottom: 20px; }
aside { padding: 14px 24px; border-color: var(--tone); } aside b { color: var(--tone); } aside ul { padding-left: 20px; }
aside dl { grid-template-columns: 130px minmax(0, 1fr); margin-top: 10px; }
nav { overflow: hidden; }
nav a { display: flex; gap: 12px; align-items: center; padding: 7px 24px; text-decoration: none; font-size: 14px; }
nav a + a { border-top: 1px solid var(--rule); } nav a:hover { background: var(--panel); }
nav b { font: 600 13px var(--mono); } nav b + span { flex: 1; color: var(--soft); }
.badge {
  flex: none; min-width: 72px; padding: 2px 8px; border-radius: 6px; background: var(--tone); color: var(--paper);
  font-size: 11px; font-weight: 700; letter-spacing: .04em; text-align: center; text-transform: uppercase;
}
article { padding: 20px 24px; content-visibility: auto; contain-intrinsic-size: auto 800px; }
h2 { display: flex; gap: 12px; align-items: center; font-size: 15px; }
.id { font-family: var(--mono); flex: 1; } .id a { text-decoration-color: var(--life); text-underline-offset: 3px; }
.call { margin-top: 12px; color: var(--soft); }
.message { font-size: 17px; }
.fix { margin-top: 6px; } .fix b { margin-right: 10px; color: var(--clean); }
figure { margin: 16px -14px 16px 0; overflow-x: auto; }
figure label { display: flex; gap: 6px; width: fit-content; margin-bottom: 6px; color: var(--soft); font-size: 13px; }
@media (min-width: 900px) { figure:not(:has(:checked)) svg { max-width: 100%; } }
dl { display: grid; grid-template-columns: 88px minmax(0, 1fr); gap: 6px 0; font-size: 14px; }
dt, .site, footer { color: var(--soft); }
.site, .item { display: block; } summary { cursor: pointer; } summary .site { display: inline; }
details > .site { padding-left: 28px; }
ol li { display: flex; gap: 8px; align-items: baseline; margin-bottom: 4px; }
mark {
  flex: none; min-width: 17px; padding: 0 3px; border-radius: 9px; background: var(--tone); color: var(--paper);
  font: 700 11px/17px system-ui, sans-serif; text-align: center;
}
.number { background: var(--related); }
footer { font-size: 13px; padding: 0 24px; }

svg { display: block; font-size: 12px; } svg path { fill: none; } svg text { fill: var(--soft); font-size: 11px; }
nav b + span, .process, .device span, .lane span, .title b, .title small, .sync span, .place {
  min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
}
.panel { fill: var(--panel); }
.process { padding: 0 12px; font-size: 13px; line-height: 24px; } .process span { color: var(--soft); }
.lane { display: flex; justify-content: center; padding: 0 4px; line-height: 22px; }
.lane p { display: flex; gap: 6px; min-width: 0; padding: 0 10px; border: 1px solid var(--life); border-radius: 12px; background: var(--paper); }
.lane.queue p { border-radius: 4px; background: var(--rule); }
.device {
  display: flex; gap: 6px; justify-content: center; height: 100%; padding: 0 8px; color: var(--soft); line-height: 22px;
  border: 1px solid var(--life); border-bottom: 0; border-radius: 7px 7px 0 0;
}
svg code { flex: none; font: inherit; white-space: nowrap; }
.life { stroke: var(--life); } .life.queue { stroke: var(--rule); stroke-width: 5; }
.when { text-anchor: end; } .when.fault { fill: var(--tone); font-weight: 700; }
.skip path { stroke: var(--life); stroke-dasharray: 2 4; }
.skip text { font-style: italic; stroke: var(--panel); stroke-width: 10; stroke-linejoin: round; paint-order: stroke; }
.context { --edge: var(--life); } .related { --edge: var(--related); } .fault { --edge: var(--tone); }
.submission path { stroke: var(--edge); } .submission circle { fill: var(--edge); }
.card { height: 100%; padding: 0 9px; overflow: hidden; border: 1px solid var(--edge); border-radius: 7px; background: var(--paper); }
.card.context { border-color: var(--rule); color: var(--soft); } .context .title b { font-weight: 400; }
.card.related, .card.fault { background: color-mix(in srgb, var(--edge) 7%, var(--paper)); }
.card.fault { box-shadow: inset 0 0 0 1px var(--edge); }
.title, .sync { display: flex; gap: 6px; align-items: center; white-space: nowrap; }
.title { height: ${METRICS.title}px; font-family: var(--mono); }
.title small { flex-shrink: 9; margin-left: auto; font-size: 10px; color: var(--warning); }
.sync, .place { height: ${METRICS.line}px; line-height: ${METRICS.line}px; }
.sync i { flex: none; min-width: 42px; color: var(--soft); font-style: normal; } .signal i { color: var(--signal); }
.sync em { padding: 0 6px; border: 1px dashed; border-radius: 8px; font: 600 10px/14px system-ui, sans-serif; }
.related .culprit, .fault .culprit, .fault .culprit i { color: var(--tone); font-weight: 700; }
.note { display: -webkit-box; -webkit-box-orient: vertical; overflow: hidden; line-height: ${METRICS.note}px; }
${noteHeights.join(" ")}
.place { color: var(--soft); font-family: var(--mono); font-size: 11px; }
.arrow { color: var(--signal); } .arrow.aside { color: var(--life); } .arrow.broken { color: var(--tone); }
.shaft { stroke: currentColor; stroke-width: 1.6; } .broken .shaft { stroke-dasharray: 5 3; }
.arrow .head, .arrow circle { fill: currentColor; } .arrow:hover .shaft { stroke-width: 3; }
.arrow.access { color: var(--tone); } .access .shaft { stroke-width: 2; } .access i { color: inherit; }
.column { fill: var(--rule); } .band { fill: var(--tone); opacity: .45; }
.shared { font-weight: 700; line-height: 16px; text-align: center; }
.gap { display: flex; justify-content: center; }
.gap b { padding: 0 6px; border-radius: 6px; background: var(--tone); color: var(--paper); font-size: 11px; line-height: 20px; white-space: nowrap; }
.stuck path { stroke: var(--edge); stroke-width: 9; stroke-dasharray: 5 2; }
.stuck.context { --edge: var(--soft); }
.verdict {
  display: grid; place-content: center; height: 100%; border-radius: 7px; background: var(--edge); color: var(--paper);
  font-size: 11px; line-height: 15px; text-align: center; white-space: nowrap;
}
`;
