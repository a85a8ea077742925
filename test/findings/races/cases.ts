/** Each case is a faulty program and its correct twin, across two processes. `pick` gives the first in the faulty one. */
import { MEMORY, OPAQUE_FD, type Program, SYNC_FD, TEMPORARY, VK } from "../../support/index.ts";
import { type Side, type Turn, takeTurns } from "./stage.ts";

type Pick = <T>(faulty: T, correct: T) => T;

export interface RaceCase {
  name: string;
  id: string;
  severity: "error" | "warning" | "info";
  /** A part of the message, or a pattern for one. */
  says: string | RegExp;
  driver: "lavapipe" | "test";
  body(p: Program, pick: Pick): void;
}

const {
  IMAGE_LAYOUT_UNDEFINED: UNDEFINED,
  IMAGE_LAYOUT_GENERAL: GENERAL,
  IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL: SOURCE,
} = VK;
const IMAGE = { image: true };

function race(
  name: string,
  [severity, id, says]: [RaceCase["severity"], string, RaceCase["says"]],
  turns: (pick: Pick) => Turn[],
  { driver = "lavapipe", ...options }: Parameters<typeof takeTurns>[2] & { driver?: RaceCase["driver"] } = {},
): RaceCase {
  return { name, id, severity, says, driver, body: (p, pick) => takeTurns(p, turns(pick), options) };
}

/** Writes, and sends a sync descriptor of that. */
function writeAndPost(a: Side): void {
  const done = a.d.binary({ exportable: SYNC_FD });
  a.submit(a.write, { signal: [done] });
  const fd = a.d.semaphores.exportFd(done, SYNC_FD);
  a.post.sendHandle(fd);
  a.p.close(fd);
}

function importAndRead(b: Side): void {
  const done = b.d.binary();
  b.d.semaphores.importFd(done, b.post.receiveHandle(), SYNC_FD, TEMPORARY);
  b.submit(b.read, { wait: [done] });
}

/** A binary semaphore whose payload comes from a party out of sight, and what that party holds. */
function foreignSemaphore({ d }: Side) {
  const theirs = d.unseen(() => d.binary({ exportable: OPAQUE_FD }));
  const ours = d.binary();
  d.semaphores.importFd(
    ours,
    d.unseen(() => d.semaphores.exportFd(theirs)),
  );
  return { ours, theirs };
}

function fillAndRelease(a: Side, layouts: [number, number] = [GENERAL, GENERAL]): void {
  const image = a.shared;
  a.submit(
    (c) => {
      c.barrier({ image, layouts: [UNDEFINED, GENERAL] });
      a.write(c);
      c.release({ image, layouts });
    },
    { signal: [[a.t, 1]] },
  );
}

const nothingCouldOrderThem = [
  race(
    "a read of what another process is writing, with no signal",
    ["error", "RACE-read-write", "nothing to wait for"],
    (pick) => [
      (a) => {
        a.submit(a.write);
        // In the twin, the pipe carries the order.
        if (pick(false, true)) a.d.queue.waitIdle();
      },
      (b) => b.submit(b.read),
    ],
  ),
  race("two writes to one slot of a ring", ["error", "RACE-write-write", "bytes 128 to 383"], (pick) => [
    (a) => a.submit(a.write),
    (b) => b.submit((c) => b.write(c, pick(128, 256))),
  ]),
  race(
    "a frame that is overwritten while it is read",
    ["error", "RACE-read-write", "nothing orders the two"],
    (pick) => [
      (a) => a.submit(a.write, { signal: [[a.t, 1]] }),
      (b) => b.submit(b.read, { wait: [[b.t, 1]], signal: pick([], [[b.t, 2]]) }),
      (a) => a.submit(a.write, { wait: pick([], [[a.t, 2]]) }),
    ],
  ),
  race(
    "a read that is queued ahead, with the previous frame's value",
    ["error", "RACE-read-write", "would have to be for 1"],
    (pick) => [
      () => {},
      (b) => b.submit(b.read, { wait: [[b.t, pick(0, 1)]] }),
      (a) => a.submit(a.write, { signal: [[a.t, 1]] }),
    ],
  ),
  race(
    "a change of layout beside a read",
    ["error", "RACE-read-write", "changes the layout"],
    (pick) => [
      (a) => a.submit(a.read),
      (b) => b.submit((c) => c.barrier({ image: b.shared, layouts: [GENERAL, pick(SOURCE, GENERAL)] })),
    ],
    IMAGE,
  ),
];

const provablyUnfinished = [
  race(
    "a wait for the previous frame's value",
    ["error", "RACE-read-write", "to reach 1 is too low: it would have to be for 2"],
    (pick) => [
      (a) => {
        a.submit(a.write, { signal: [[a.t, 1]] });
        a.keepBusy();
        a.submit(a.write, { signal: [[a.t, 2]] });
      },
      (b) => b.submit(b.read, { wait: [[b.t, pick(1, 2)]] }),
    ],
  ),
  race(
    "no wait, where a counter shows the write unfinished",
    ["error", "RACE-read-write", / of process \d+ to reach 1 is missing/],
    (pick) => [
      (a) => {
        a.keepBusy();
        a.submit(a.write, { signal: [[a.t, 1]] });
      },
      (b) => b.submit(b.read, { wait: pick([], [[b.t, 1]]) }),
    ],
  ),
  race(
    "a sync descriptor that is closed unimported, while its work runs",
    ["error", "RACE-read-write", "had not finished"],
    (pick) => [
      (a) => {
        a.keepBusy();
        writeAndPost(a);
      },
      pick((b) => {
        b.p.close(b.post.receiveHandle());
        b.submit(b.read);
      }, importAndRead),
    ],
  ),
];

const noSignOfAnotherParty = [
  race("a binary semaphore that is imported, and not waited for", ["warning", "RACE-read-write", "no sign"], (pick) => [
    (a) => a.submit(a.write, { signal: [a.b] }),
    (b) => b.submit(b.read, { wait: pick([], [b.b]) }),
  ]),
];

const OUTSIDE: Parameters<typeof race>[1] = ["info", "RACE-outside", "out of our sight"];

const mayBeOrderedOutOfSight = [
  race("an export that nobody in sight has imported", OUTSIDE, (pick) => [
    (a) => {
      const done = a.d.binary({ exportable: OPAQUE_FD });
      a.p.close(a.d.semaphores.exportFd(done));
      a.submit(a.write, { signal: [done, [a.t, 1]].slice(0, pick(1, 2)) });
    },
    (b) => b.submit(b.read, { wait: pick([], [[b.t, 1]]) }),
  ]),
  race("a signal of a foreign import", OUTSIDE, (pick) => [
    (a) => a.submit(a.write, { signal: [foreignSemaphore(a).ours, a.b] }),
    (b) => b.submit(b.read, { wait: pick([], [b.b]) }),
  ]),
  race("an unfinished write, and a read that waits for a foreign import", OUTSIDE, (pick) => [
    (a) => {
      a.keepBusy();
      a.submit(a.write, { signal: [[a.t, 1]] });
    },
    (b) => {
      const { ours, theirs } = foreignSemaphore(b);
      b.d.unseen(() => b.d.queue.submit({ signal: [theirs] }));
      b.submit(b.read, { wait: [ours, [b.t, pick(0, 1)]] });
    },
  ]),
  race("sync descriptors that are polled, frame after frame", OUTSIDE, (pick) => {
    const read = pick((b: Side) => {
      const fd = b.post.receiveHandle();
      b.p.until(1, () => b.p.poll(fd, 1000));
      b.p.close(fd);
      b.submit(b.read);
    }, importAndRead);
    const frame = [writeAndPost, (b: Side) => [read(b), b.d.queue.waitIdle()]];
    return [...frame, ...frame, ...frame];
  }),
  race(
    "a dma-buf, which the kernel may order",
    OUTSIDE,
    (pick) => [
      (a) => a.submit(a.write, { signal: pick([], [[a.t, 1]]) }),
      (b) => b.submit(b.read, { wait: pick([], [[b.t, 1]]) }),
    ],
    {
      driver: "test",
      handleType: MEMORY.DMA_BUF,
      setup: { extensions: ["VK_KHR_external_memory_fd", "VK_EXT_external_memory_dma_buf"] },
    },
  ),
];

const ownership = [
  race(
    "a released image is read after a transition from UNDEFINED",
    ["warning", "INTERLOCK-discarded-contents", "contents are gone"],
    (pick) => [
      (a) => fillAndRelease(a),
      (b) =>
        b.submit(
          (c) => {
            c.acquire({ image: b.shared, layouts: [pick(UNDEFINED, GENERAL), GENERAL] });
            b.read(c);
          },
          { wait: [[b.t, 1]] },
        ),
    ],
    IMAGE,
  ),
  race(
    "a released image is read with no acquire",
    ["warning", "INTERLOCK-missing-acquire", "has not acquired it"],
    (pick) => [
      (a) => fillAndRelease(a),
      (b) =>
        b.submit(
          (c) => {
            if (pick(false, true)) c.acquire({ image: b.shared });
            b.read(c);
          },
          { wait: [[b.t, 1]] },
        ),
    ],
    IMAGE,
  ),
  race(
    "no acquire, after many writes of another range",
    ["warning", "INTERLOCK-missing-acquire", "has not acquired it"],
    (pick) => [
      (a) => {
        a.submit(a.write);
        for (let i = 0; i < 70; i++) a.submit((c) => a.write(c, 256));
        a.submit((c) => c.release({ buffer: a.shared, size: 256 }), { signal: [[a.t, 1]] });
      },
      (b) =>
        b.submit(
          (c) => {
            if (pick(false, true)) c.acquire({ buffer: b.shared, size: 256 });
            b.read(c);
          },
          { wait: [[b.t, 1]] },
        ),
    ],
  ),
  race(
    "an acquire starts from another layout than the release left",
    ["error", "INTERLOCK-ownership-mismatch", "TRANSFER_DST_OPTIMAL"],
    (pick) => [
      (a) => fillAndRelease(a, [GENERAL, SOURCE]),
      (b) => {
        const from = pick(VK.IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, SOURCE);
        b.submit((c) => c.acquire({ image: b.shared, layouts: [from, GENERAL] }), { wait: [[b.t, 1]] });
      },
    ],
    IMAGE,
  ),
  race(
    "an acquire has another range than the release",
    ["error", "INTERLOCK-ownership-mismatch", "bytes 0 to 511"],
    (pick) => [
      (a) => a.submit((c) => [a.write(c), c.release({ buffer: a.shared, size: 256 })], { signal: [[a.t, 1]] }),
      (b) => b.submit((c) => c.acquire({ buffer: b.shared, size: pick(512, 256) }), { wait: [[b.t, 1]] }),
    ],
  ),
];

export const raceCases: readonly RaceCase[] = [
  nothingCouldOrderThem,
  provablyUnfinished,
  noSignOfAnotherParty,
  mayBeOrderedOutOfSight,
  ownership,
].flat();
