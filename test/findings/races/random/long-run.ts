/** `npm run test:races [-- COUNT [FIRST_SEED]]`: random programs that share memory, against the naive reference. */
import { compare, emptyTally } from "./compare.ts";

const ROUND = 400;
const [count = 10_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const tally = emptyTally();
for (let done = 0; done < count; done += ROUND) await compare(firstSeed + done, Math.min(ROUND, count - done), tally);

const counts = (seeds: Record<string, number[]>) =>
  Object.fromEntries(Object.entries(seeds).map(([severity, { length }]) => [severity, length]));
console.table({ valid: counts(tally.valid), races: counts(tally.races) });
const falseAlarms = [...tally.valid.error, ...tally.valid.warning];
console.log(`Seeds of false alarms: ${falseAlarms.join(" ") || "none"}`);
console.log(`Seeds of races with no finding: ${tally.races.none.join(" ") || "none"}`);
for (const other of tally.others.slice(0, 20)) console.log(other);
process.exitCode = falseAlarms.length + tally.others.length > 0 ? 1 : 0;
