/** Races between Vulkan and work that is described through vk_interlock.h. Nothing stands behind a stream. */
import { beforeAll, describe, expect, test } from "vitest";
import {
  type Device,
  FD,
  MEMORY_FD,
  OPAQUE_FD,
  type Operand,
  type Outcome,
  type Program,
  runAll,
  SYNC_FD,
} from "../../support/index.ts";
import { BINARY, createStream, openMemory, openSync, type Stream, TIMELINE } from "../../support/script/other-api.ts";
import { expectClean } from "../rules/harness.ts";
import { pair } from "./programs.ts";

interface Stage {
  p: Program;
  d: Device;
  faulty: boolean;
  stream: Stream;
  /** The first 256 bytes of Vulkan's buffer, as the other API has them. */
  memory: Operand;
  /** Vulkan's command buffer that writes them. */
  commands: Operand[];
}

interface Case {
  title: string;
  /** Its id, its severity, and the call that it is reported at. */
  finding: string;
  message?: RegExp;
  body(stage: Stage): void;
}

function stage(p: Program, faulty: boolean): Stage {
  const d = p.device(FD, MEMORY_FD);
  const { resource, memory } = d.memory.sharedBuffer({ name: "frame" });
  const fd = d.memory.exportFd(memory);
  const theirs = openMemory(p, fd, "frame");
  p.close(fd);
  const commands = [d.commands((c) => c.fill(resource, { size: 256 }))];
  return { p, d, faulty, stream: createStream(p, "CUDA"), memory: theirs, commands };
}

const cases: Case[] = [
  {
    title: "a read lacks its wait for Vulkan",
    finding: "RACE-read-write warning interlock_read",
    message: /A wait for VkSemaphore \w+ "drawn" to reach 1 is missing/,
    body({ p, d, faulty, stream, memory, commands }) {
      const drawn = pair(p, d, "drawn");
      d.queue.submit({ commands, signal: [[drawn.ours, 1]] });
      if (!faulty) stream.wait(drawn.theirs, 1);
      stream.read(memory);
    },
  },
  {
    title: "the host does not wait for Vulkan, and nothing is signalled",
    finding: "RACE-read-write error interlock_read",
    body({ d, faulty, stream, memory, commands }) {
      d.queue.submit({ commands });
      if (!faulty) d.queue.waitIdle();
      stream.read(memory);
    },
  },
  {
    title: "the host does not wait for the stream",
    finding: "RACE-write-write error vkQueueSubmit",
    body({ d, faulty, stream, memory, commands }) {
      stream.write(memory);
      if (!faulty) stream.block();
      if (!faulty) stream.unblock();
      d.queue.submit({ commands });
    },
  },
  {
    title: "a wait does not cover what another thread gives the stream meanwhile",
    finding: "RACE-read-write error vkQueueSubmit",
    body({ p, d, faulty, stream, memory, commands }) {
      stream.block();
      p.thread(() => stream.read(memory)).join();
      stream.unblock();
      if (!faulty) stream.unblock();
      d.queue.submit({ commands });
    },
  },
  {
    title: "a wait is given before its signal, and is for the frame before",
    finding: "RACE-read-write error interlock_read",
    message: /"drawn" to reach 1 is too low/,
    body({ p, d, faulty, stream, memory, commands }) {
      const drawn = pair(p, d, "drawn");
      stream.wait(drawn.theirs, faulty ? 1 : 2);
      stream.read(memory);
      d.queue.submit({ signal: [[drawn.ours, 1]] });
      d.queue.submit({ commands, signal: [[drawn.ours, 2]] });
    },
  },
  {
    title: "the ranges overlap by a byte",
    finding: "RACE-write-write error interlock_write",
    message: /writes bytes 255 to 510 of interlock_memory/,
    body({ d, faulty, stream, memory, commands }) {
      d.queue.submit({ commands });
      stream.write(memory, faulty ? 255 : 256, 256);
      stream.write(memory, 2n ** 64n - 1n, 2n ** 64n - 1n);
      stream.write(memory, 8, 0);
    },
  },
  {
    title: "a binary semaphore is signalled before the write",
    finding: "RACE-read-write error interlock_read",
    body({ p, d, faulty, stream, memory, commands }) {
      const ready = pair(p, d, "ready", BINARY);
      d.queue.submit({ commands: faulty ? [] : commands, signal: [ready.ours] });
      if (faulty) d.queue.submit({ commands });
      stream.wait(ready.theirs);
      stream.read(memory);
    },
  },
  {
    title: "a sync descriptor is not waited on",
    finding: "RACE-read-write warning interlock_read",
    body({ p, d, faulty, stream, memory, commands }) {
      const ready = d.binary({ exportable: SYNC_FD });
      d.queue.submit({ commands, signal: [ready] });
      const fd = d.semaphores.exportFd(ready, SYNC_FD);
      const theirs = openSync(p, fd, BINARY);
      p.close(fd);
      if (!faulty) stream.wait(theirs);
      stream.read(memory);
    },
  },
  {
    title: "a second stream does not follow the one that waits",
    finding: "RACE-read-write warning interlock_read",
    body({ p, d, faulty, stream, memory, commands }) {
      const [drawn, second] = [pair(p, d, "drawn"), createStream(p)];
      d.queue.submit({ commands, signal: [[drawn.ours, 1]] });
      stream.wait(drawn.theirs, 1);
      if (!faulty) second.follow(stream);
      stream.destroy();
      second.read(memory);
    },
  },
  {
    title: "the reader is a process with no Vulkan",
    finding: "RACE-read-write warning interlock_read",
    body({ p, d, faulty }) {
      const drawn = d.timeline(0, { exportable: OPAQUE_FD });
      const { resource, memory } = d.memory.sharedBuffer();
      const fds = [d.semaphores.exportFd(drawn), d.memory.exportFd(memory)];
      d.queue.submit({ commands: [d.commands((c) => c.fill(resource))], signal: [[drawn, 1]] });
      for (const fd of fds) p.inherit(fd);
      p.spawn(() => {
        const [theirs, frame, stream] = [openSync(p, fds[0], TIMELINE), openMemory(p, fds[1]), createStream(p)];
        if (!faulty) stream.wait(theirs, 1);
        stream.read(frame);
      }).wait();
      for (const fd of fds) p.close(fd);
    },
  },
  {
    title: "a second stream writes without the keyed mutex",
    finding: "RACE-write-write warning interlock_write",
    body({ p, faulty, stream, memory }) {
      const second = createStream(p);
      stream.acquire(memory, 0);
      stream.write(memory);
      stream.release(memory, 1);
      if (!faulty) second.acquire(memory, 1);
      second.write(memory);
    },
  },
];

/** Programs that are not proved wrong, with all that is said of them. */
const doubtful: Record<string, [findings: string[], unseen: string[], body: (stage: Stage) => void]> = {
  "the semaphore has also gone to a party out of sight": [
    ["RACE-outside"],
    ["to"],
    ({ p, d, stream, memory, commands }) => {
      const drawn = pair(p, d, "drawn");
      p.close(d.semaphores.exportFd(drawn.ours));
      d.queue.submit({ commands, signal: [[drawn.ours, 1]] });
      stream.read(memory);
    },
  ],
  "the stream waits for a descriptor from out of sight": [
    ["RACE-outside"],
    ["from"],
    ({ p, d, stream, memory, commands }) => {
      d.queue.submit({ commands });
      stream.wait(openSync(p, p.openFile(), BINARY));
      stream.read(memory);
    },
  ],
  "the stream's wait had a bad argument": [
    ["INTERLOCK-header-object"],
    [],
    ({ d, stream, memory, commands }) => {
      d.queue.submit({ commands });
      stream.wait(0);
      stream.read(memory);
    },
  ],
};

let outcomes: Outcome[];
beforeAll(async () => {
  const twins = cases.flatMap(({ body }) => [true, false].map((faulty) => (p: Program) => body(stage(p, faulty))));
  const others = Object.values(doubtful).map(
    ([, , body]) =>
      (p: Program) =>
        body(stage(p, true)),
  );
  outcomes = await runAll([...twins, ...others], { driver: "lavapipe", emulate: true });
});

describe.for(cases.map((each, i) => ({ ...each, i })))("$title", ({ finding, message = /./, i }) => {
  test("is a race", () => {
    const { findings } = outcomes[2 * i];
    expect(findings.map((each) => `${each.id} ${each.severity} ${each.function}`)).toEqual([finding]);
    expect(findings[0].message).toMatch(message);
  });

  test("has a twin with no finding at all", () => {
    expectClean(outcomes[2 * i + 1]);
    expect(outcomes[2 * i + 1].findings).toEqual([]);
  });
});

test.for(Object.keys(doubtful).map((title, i) => [title, i] as const))("no race is claimed if %s", ([title, i]) => {
  const { findings, report, pids } = outcomes[2 * cases.length + i];
  const own = report.seen.shared.filter(({ holders }) => pids.includes(holders[0].pid));
  const [expected, unseen] = doubtful[title];
  expect(findings.map(({ id }) => id)).toEqual(expected);
  expect(own.flatMap(({ unseenParty }) => unseenParty ?? [])).toEqual(unseen);
});
