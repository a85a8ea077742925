/**
 * `npm run bench [-- [--runs N] [--million] [PATTERN]]`: no layer, the Khronos layer and our modes, side by side. The
 * pattern is a regular expression, and chooses rows by their driver and name.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { type Contender, contenders, type Setting, usualContenders } from "./bench/contender.ts";
import { HANDOVER_COLUMNS, handovers, passFrames } from "./bench/handover.ts";
import { type Measure, measures } from "./bench/measures.ts";

const { values, positionals } = parseArgs({
  options: {
    runs: { type: "string", default: "3" },
    only: { type: "string", default: "" },
    million: { type: "boolean" },
  },
  allowPositionals: true,
});
const pattern = new RegExp(positionals[0] ?? values.only, "i");

function median(figures: number[]): number | undefined {
  return figures.toSorted((a, b) => a - b)[figures.length >> 1];
}

function format(figure: number): string {
  const size = Math.abs(figure);
  return figure.toFixed(size < 10 ? 2 : Number(size < 100)).replace(/^-(0\.00)$/, "$1");
}

/** The contenders take turns within each run, so that a slow spell of the machine hits them alike. */
async function row(measure: Measure, folder: string, driver: Setting["driver"]): Promise<string> {
  const figures: Record<Contender, number[]> = { none: [], khronos: [], stream: [], block: [], deferred: [] };
  for (let run = 0; run < (measure.once ? 1 : Number(values.runs)); run++) {
    for (const contender of measure.contenders ?? usualContenders)
      figures[contender].push(await measure.take({ folder, driver, contender }));
  }
  const [none, peer, ...ours] = contenders.map((contender) => median(figures[contender]));
  const added = (figure: number): number => figure - (none ?? 0);
  const cell = (figure: number | undefined, ratio: boolean): string => {
    if (figure === undefined) return "";
    const share =
      ratio && peer !== undefined ? ` (${(added(figure) / added(peer)).toFixed(3).replace(/^-(0\.000)$/, "$1")})` : "";
    return format(added(figure)) + share;
  };
  const cells = [
    none === undefined ? "" : format(none),
    cell(peer, false),
    ...ours.map((figure) => cell(figure, true)),
  ];
  return `| ${[measure.name, measure.unit, ...cells].join(" | ")} |`;
}

/** A row that cannot be measured says so, and the others go on. */
async function table<Row extends { name: string }>(
  columns: readonly string[],
  rows: readonly Row[],
  measure: (row: Row) => Promise<string>,
): Promise<number> {
  const wanted = rows.filter(({ name }) => pattern.test(`${columns[0]} ${name}`));
  if (wanted.length > 0) console.log(`\n| ${columns.join(" | ")} |\n|${" --- |".repeat(columns.length)}`);
  for (const each of wanted) {
    try {
      console.log(await measure(each));
    } catch (error) {
      console.log(`| ${each.name} | failed |`);
      console.error(String(error));
      process.exitCode = 1;
    }
  }
  return wanted.length;
}

const folder = mkdtempSync(join(tmpdir(), "vk-interlock-bench-"));
try {
  console.log(
    `${cpus().length} cores of ${cpus()[0]?.model}, Node.js ${process.versions.node}, medians of ${values.runs} runs.`,
  );
  console.log("The layers' columns are what each adds to no layer, with the ratio to the Khronos layer in brackets.");
  let count = 0;
  for (const driver of ["mock", "swiftshader", "lavapipe"] as const) {
    const columns = [driver, "unit", "no layer", "Khronos", ...contenders.slice(2)];
    const rows = measures.filter(({ drivers = ["mock"] }) => drivers.includes(driver));
    count += await table(columns, rows, (measure) => row(measure, folder, driver));
  }
  count += await table(HANDOVER_COLUMNS, handovers, async ({ name, args, frames: few }) => {
    const frames = values.million ? 1_000_000 : few;
    const figures = await passFrames(folder, args, frames);
    return `| ${[name, frames.toLocaleString("en"), ...figures.map(format)].join(" | ")} |`;
  });
  if (count === 0) {
    console.error(`No row matches ${pattern}.`);
    process.exitCode = 2;
  } else console.log(`\nThat took ${Math.round(process.uptime())} s.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
