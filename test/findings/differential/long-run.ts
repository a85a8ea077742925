/**
 * `npm run test:differential [-- COUNT [FIRST_SEED]]` prints how each layer fared. It fails on a mistake of no known kind,
 * and if the three modes differ.
 */
import { isDeepStrictEqual } from "node:util";
import { compare, RIGHT } from "./compare.ts";
import { UNEXPLAINED } from "./kinds.ts";

const PROGRAMS_PER_PROCESS = 250;

const [count = 10_000, firstSeed = 0] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(firstSeed) || firstSeed < 0) {
  console.error("Give the number of programs, and then the first seed, as whole numbers.");
  process.exit(2);
}

const table: Record<string, { ours: number; khronos: number }> = {};
let steps = 0;
let findings = 0;

function tally(row: string, layer: "ours" | "khronos"): void {
  table[row] ??= { ours: 0, khronos: 0 };
  table[row][layer]++;
}

function fail(text: string): void {
  console.log(`${text}\n`);
  process.exitCode = 1;
}

for (let done = 0; done < count; done += PROGRAMS_PER_PROCESS) {
  const { results, block, stream, deferred, heard } = await compare(
    firstSeed + done,
    Math.min(PROGRAMS_PER_PROCESS, count - done),
  );
  if (!isDeepStrictEqual([stream, deferred, heard.deferred], [block, block, heard.block]))
    fail(`The modes differ in the process that starts at seed ${firstSeed + done}.`);
  findings += block.length;
  for (const result of results) {
    steps += result.program.steps.length;
    for (const layer of ["ours", "khronos"] as const) {
      const { kind, account } = result[layer];
      tally(kind === RIGHT ? `right: ${result.program.fault ? "fault found" : "valid and clean"}` : kind, layer);
      if (kind === UNEXPLAINED) fail(`${layer}: ${account}`);
    }
  }
  console.error(`${done + results.length} of ${count}`);
}

console.log(`${count} programs, ${steps} steps, ${findings} findings compared between the modes`);
console.table(Object.fromEntries(Object.entries(table).sort(([a], [b]) => b.localeCompare(a))));
