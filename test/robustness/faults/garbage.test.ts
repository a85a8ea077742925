/** The checker believes nothing that it is sent. It says what was wrong, and goes on with the other processes. */
import { describe, expect } from "vitest";
import { DETAIL, KIND, SIZE } from "../../../lib/capture/frame.ts";
import { recordTypes } from "../../../lib/generated/decoders.ts";
import { type Body, built, type Variable } from "../../support/index.ts";
import { REWIND, rewind } from "./programs.ts";
import { fillSharedMemory, hold, pokeRing, ringHead } from "./saboteur.ts";
import { launching, stop, test } from "./stage.ts";

const GARBAGE = /wrote garbage into the memory/;
const numberOf = (record: string) => recordTypes.findIndex(({ name }) => name === record);

type Spoil = (p: Parameters<Body>[0], frame: Variable) => unknown;

function poke(word: number, value: number): Spoil {
  return (p, frame) => pokeRing(p, p.add(frame, 4 * word), value);
}

const garbage: [name: string, spoil: Spoil, reason: RegExp][] = [
  ["a size of 0", poke(SIZE, 0), GARBAGE],
  ["a size of 4 GiB", poke(SIZE, 2 ** 32 - 4), GARBAGE],
  ["a size that swallows the later frames", poke(SIZE, 2 ** 24), GARBAGE],
  ["a slot that does not exist", poke(KIND, 0xff00_0000 + numberOf("vkResetFences")), GARBAGE],
  ["a note that only the checker may write", poke(KIND, numberOf("processGone")), GARBAGE],
  ["an unknown record", poke(KIND, 0xfff), /malformed record \(its type is unknown\)/],
  ["an array that is longer than its record", poke(DETAIL + 4, 2 ** 30), /malformed record \(an array is longer/],
  ["ones all over the shared memory", (p) => fillSharedMemory(p, 0xff), GARBAGE],
  ["zeros all over the shared memory", (p) => fillSharedMemory(p, 0), GARBAGE],
];

describe.concurrent("garbage in a ring", () => {
  test.for(garbage)("%s", async ([, spoil, reason], { stage }) => {
    const running = stage.start(
      (p) => {
        const d = p.device();
        const child = p.spawn(() => {
          const theirs = p.device();
          const fence = theirs.fence();
          hold(p, "ready");
          const frame = ringHead(p);
          theirs.resetFences(fence);
          spoil(p, frame);
          hold(p, "spoilt");
        });
        p.show("status", child.wait());
        rewind(d);
      },
      { mode: "stream" },
    );
    const pid = await running.shown("ready");
    const checker = stage.checker();
    await stop(checker);
    stage.release("ready");
    await running.shown("spoilt");
    process.kill(checker, "SIGCONT");
    stage.release("spoilt");
    const { values, problems, report, stderr } = await running.outcome;
    expect([values.status, problems]).toEqual([0n, [REWIND]]);
    expect(report.reasons).toEqual([expect.stringMatching(reason)]);
    expect(stderr).toContain(`${pid}`);
  });
});

test.concurrent("a process that greets wrongly is turned away", async ({ stage }) => {
  const flaws = {
    version: /has a layer of another version of vk-interlock.*unregister/,
    magic: /is not a vk-interlock layer/,
    unsealed: /memory of process \d+ could not be shared/,
    short: /memory of process \d+ could not be shared/,
    mute: /memory of process \d+ could not be shared/,
  };
  const shell = `for flaw in none ${Object.keys(flaws).join(" ")}; do "$0" $flaw; done; exec "$@"`;
  const { stdout, stderr, problems, report } = await stage.run((p) => rewind(p.device()), {
    launcher: launching((script) => ["sh", "-c", shell, built("vk-impostor"), ...script]),
  });
  expect(stdout).toBe(`served\n${"refused\n".repeat(Object.keys(flaws).length)}`);
  expect(report.reasons).toEqual(Object.values(flaws).map((reason) => expect.stringMatching(reason)));
  expect(stderr).toContain("another version");
  expect(problems).toEqual([REWIND]);
});
