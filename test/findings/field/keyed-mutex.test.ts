/** A whole Windows-style program on the emulation: two processes take turns at one texture through its keyed mutex. */
import { beforeAll, describe, expect, test } from "vitest";
import { check } from "../../features/emulation/harness.ts";
import { MEMORY, Shared, TEXTURE } from "../../features/emulation/memories.ts";
import {
  type Body,
  D3D12_FENCE,
  type Operand,
  type Outcome,
  type Program,
  runAll,
  WIN32,
} from "../../support/index.ts";
import { expectClean } from "../rules/harness.ts";

const FRAMES = 3;

/** Submits `commands` between an acquire and a release. */
type Turn = (texture: Shared, commands: Operand, acquire: number, release: number) => void;

const inOneBatch: Turn = (texture, commands, acquire, release) =>
  texture.d.queue.submit({ commands: [commands], pNext: texture.turn({ acquire, release }) });

const inThreeCalls: Turn = (texture, commands, acquire, release) => {
  const { queue } = texture.d;
  queue.submit({ pNext: texture.turn({ acquire }) });
  queue.submit2({ commands: [commands] });
  queue.submit({ pNext: texture.turn({ release }) });
};

const withoutMutex: Turn = (texture, commands) => texture.d.queue.submit({ commands: [commands] });

/** Each side imports the texture by its name. `producer` plays Direct3D where it is `unseen`. */
function frames(p: Program, turn: Turn, { unseen = false, consumerFirst = false } = {}): void {
  const [created, opened, produced, consumed] = [p.pipe(), p.pipe(), p.pipe(), p.pipe()];
  const sharing = { type: TEXTURE, width: 16 };
  const name = `frame ${turn.name} ${unseen} ${consumerFirst}`;
  const consumer = p.spawn(() => {
    const d = p.device(MEMORY, WIN32);
    created.receive();
    const texture = new Shared(d, { ...sharing, from: name });
    const done = d.timeline();
    d.semaphores.importWin32(done, `${name} done`, D3D12_FENCE);
    const { commands, word } = texture.reading();
    opened.send();
    for (let frame = 1; frame <= FRAMES; frame++) {
      if (!consumerFirst) produced.receive();
      turn(texture, commands, 1, 0);
      d.queue.waitIdle();
      if (turn !== withoutMutex) check(p, "the frame's number", word(), frame);
    }
    d.queue.submit({ signal: [[done, 1]] });
    consumed.send();
  });

  const d = p.device(MEMORY, WIN32);
  const done = d.timeline(0, { exportable: D3D12_FENCE, win32Name: `${name} done` });
  const produce = () => {
    const original = new Shared(d, { ...sharing, win32Name: name });
    // In Vulkan, only imported memory has a keyed mutex.
    const texture = unseen ? original : new Shared(d, { ...sharing, from: name });
    created.send();
    opened.receive();
    for (let frame = 1; frame <= FRAMES; frame++) {
      // As a rule, this lets the consumer's call block first. The verdict must not depend on that.
      if (consumerFirst) p.sleep(30);
      turn(texture, texture.writing(frame), 0, 1);
      produced.send();
    }
  };
  if (unseen) d.unseen(produce);
  else produce();
  consumed.receive();
  d.wait(done, 1);
  check(p, "the consumer's status", consumer.wait(), 0);
}

const correct: Record<string, Body> = {
  "one batch for each turn": (p) => frames(p, inOneBatch),
  "one batch for each turn, and a consumer that blocks": (p) => frames(p, inOneBatch, { consumerFirst: true }),
  "three calls for each turn": (p) => frames(p, inThreeCalls),
  "three calls for each turn, and a consumer that blocks": (p) => frames(p, inThreeCalls, { consumerFirst: true }),
};

describe.each(["block", "stream"] as const)("in %s mode", (mode) => {
  let racing: Outcome;
  let withDirect3D: Outcome;
  let outcomes: Outcome[];
  beforeAll(async () => {
    const bodies: Body[] = [(p) => frames(p, withoutMutex), (p) => frames(p, inThreeCalls, { unseen: true })];
    [racing, withDirect3D, ...outcomes] = await runAll([...bodies, ...Object.values(correct)], {
      driver: "lavapipe",
      emulate: true,
      mode,
    });
  });

  test.for(Object.keys(correct).map((title, i) => ({ title, i })))("the mutex orders the frames: $title", ({ i }) => {
    expectClean(outcomes[i]);
    expect(outcomes[i].findings.filter(({ id }) => id.startsWith("RACE-"))).toEqual([]);
  });

  test("a producer out of our sight gives no alarm", () => expectClean(withDirect3D));

  test("without the mutex, the two sides race", () => {
    expect(racing.problems).toContainEqual(expect.stringMatching(/^RACE-/));
  });
});
