/** Payloads cross between processes, and leave nothing behind. */

import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  type Body,
  type Device,
  FD,
  OPAQUE_FD,
  OPAQUE_WIN32,
  type Operand,
  type Program,
  run,
  SYNC_FD,
  start,
  TEMPORARY,
  VK,
  WIN32,
} from "../../support/index.ts";
import { blocksUntil, check, EMULATED, succeeds, temporaryFolder, testPrograms } from "./harness.ts";
import { DESCRIPTOR, EVERYTHING, KMT, NT, SCI_SYNC_SEMAPHORE } from "./transports.ts";

const TURNS = 10_000;

function imported(d: Device, handle: Operand, transport = NT) {
  const t = d.timeline();
  succeeds(d.program, "the import", transport.take(d.semaphores, t, handle));
  return t;
}

/** `turn` waits for one value of a timeline and signals the next. */
function takingTurns(turn: (d: Device, t: Operand, wait: Operand, signal: Operand) => void): Body {
  const play = (p: Program, d: Device, t: Operand, first: number) =>
    p.repeat(TURNS / 2, (i) => {
      const value = p.add(p.multiply(i, 2), first);
      turn(d, t, value, p.add(value, 1));
    });
  return (p) => {
    const d = p.device(WIN32);
    const t = d.timeline(0, { exportable: OPAQUE_WIN32 });
    const handle = d.semaphores.exportWin32(t);
    const child = p.spawn(() => {
      const other = p.device(WIN32);
      play(p, other, imported(other, handle), 1);
    });
    play(p, d, t, 0);
    succeeds(p, "the child", child.wait());
    check(p, "the counter", d.counter(t), TURNS);
  };
}

const programs: Record<string, Body> = {
  "two hosts take turns": takingTurns((d, t, wait, signal) => {
    d.wait(t, wait);
    d.signal(t, signal);
  }),
  "two queues take turns": takingTurns((d, t, wait, signal) => {
    d.queue.submit({ wait: [[t, wait]], signal: [[t, signal]] });
    d.wait(t, signal);
  }),
  "a name reaches another process": (p) => {
    const [d, name] = [p.device(WIN32), `Local\\ü ${randomUUID()}`];
    const t = d.timeline(0, { exportable: OPAQUE_WIN32, win32Name: name });
    const signalling = () => {
      const other = p.device(WIN32);
      const theirs = other.timeline();
      other.semaphores.importWin32(theirs, name.replace("Local\\", ""));
      other.signal(theirs, 1);
    };
    blocksUntil(d, [t, 1], () => succeeds(p, "the child", p.spawn(signalling).wait()));
  },
  "a duplicate of a descriptor survives a fork and an exec": (p) => {
    const d = p.device(FD);
    const t = d.timeline(0, { exportable: OPAQUE_FD });
    const fd = d.semaphores.exportFd(t);
    const copy = p.duplicate(fd);
    p.close(fd);
    const child = p.fork(() => {
      p.inherit(copy);
      p.exec(() => {
        const other = p.device(FD);
        other.queue.submit({ signal: [[imported(other, copy, DESCRIPTOR), 4]] });
      });
    });
    succeeds(p, "the child", child.wait());
    check(p, "the counter", d.counter(t), 4);
  },
  "a sync descriptor passes through a socket": (p) => {
    const [there, back] = [p.pipe(), p.pipe()];
    const child = p.spawn(() => {
      const d = p.device(FD);
      const b = d.binary();
      d.semaphores.importFd(b, there.receiveHandle(), SYNC_FD, TEMPORARY);
      blocksUntil(d, b, () => back.send());
    });
    const d = p.device(FD);
    const [hold, b] = [d.timeline(), d.binary({ exportable: SYNC_FD })];
    d.queue.submit({ wait: [[hold, 1]], signal: [b] });
    there.sendHandle(d.semaphores.exportFd(b, SYNC_FD));
    back.receive();
    d.signal(hold, 1);
    succeeds(p, "the child", child.wait());
  },
  "a waiter that is killed harms nobody": (p) => {
    const d = p.device(WIN32);
    const t = d.timeline(0, { exportable: OPAQUE_WIN32 });
    const handle = d.semaphores.exportWin32(t);
    const child = p.spawn(() => {
      const other = p.device(WIN32);
      const theirs = imported(other, handle);
      p.thread(() => other.wait(theirs, 1));
      other.wait(theirs, 1, 10_000_000);
      p.kill();
    });
    check(p, "the child", child.wait(), 137);
    blocksUntil(d, [t, 1], () => d.signal(t, 1));
  },
};

for (const transport of [NT, KMT, SCI_SYNC_SEMAPHORE, DESCRIPTOR]) {
  programs[`${transport.name} outlives an exporter that exits in the middle of its work`] = (p) => {
    const [pipe, ready] = [p.pipe(), p.pipe()];
    // It starts first, so it inherits nothing of the importer's.
    const exporter = p.spawn(() => {
      const d = p.device(...EVERYTHING);
      const t = d.timeline(0, { exportable: transport.exportable });
      pipe[transport === DESCRIPTOR ? "sendHandle" : "send"](transport.give(d.semaphores, t));
      ready.receive();
      d.queue.submit({ signal: [[t, 3]] });
      p.exit();
    });
    const d = p.device(...EVERYTHING);
    ready.send();
    succeeds(p, "the exporter", exporter.wait());
    const handle = transport === DESCRIPTOR ? pipe.receiveHandle() : pipe.receive();
    check(p, "the counter", d.counter(imported(d, handle, transport)), 3);
  };
}

describe.each(["lavapipe", "swiftshader"] as const)("on %s", (driver) =>
  testPrograms(programs, { driver, lifetime: 120 }),
);

test("unrelated processes on different drivers share a handle by its value", async () => {
  const exporter = start((p) => {
    const d = p.device(WIN32);
    const t = d.timeline(0, { exportable: OPAQUE_WIN32 });
    d.queue.submit({ wait: [[t, 1]], signal: [[t, 2]] });
    p.show("handle", d.semaphores.exportWin32(t));
  }, EMULATED);
  const handle = await exporter.shown("handle");
  const importer = await run(
    (p) => {
      const d = p.device(WIN32);
      const t = imported(d, handle);
      d.queue.submit({ signal: [[t, 1]] });
      d.wait(t, 2);
      p.show("counter", d.counter(t));
    },
    { ...EMULATED, driver: "swiftshader" },
  );
  expect(importer).toMatchObject({ status: 0, values: { counter: 2n } });
  expect((await exporter.outcome).status).toBe(0);
});

test("stand-ins have their top bit set, and are not reused", async () => {
  const exporting: Body = (p) => {
    const d = p.device(...EVERYTHING);
    for (const { exportable, give } of [NT, KMT, SCI_SYNC_SEMAPHORE]) {
      p.repeat(50, () => {
        const t = d.timeline(0, { exportable });
        p.show("handle", give(d.semaphores, t));
        d.destroy(t);
      });
    }
  };
  const runs = [await run(exporting, EMULATED), await run(exporting, EMULATED)];
  const handles = runs.flatMap(({ shown }) => shown.map(({ value }) => value));
  expect(new Set(handles.filter((handle) => handle < 0n)).size).toBe(300);
});

test("all that a process shares is anonymous memory, so nothing is left when it is killed", async () => {
  const folder = temporaryFolder();
  const running = start(
    (p) => {
      const d = p.device(...EVERYTHING);
      for (const { exportable, give } of [NT, DESCRIPTOR])
        give(d.semaphores, d.timeline(0, { exportable, win32Name: randomUUID() }));
      p.show("pid", p.processId());
      p.pipe().receive();
    },
    { ...EMULATED, driver: "test", env: { TMPDIR: folder, XDG_RUNTIME_DIR: folder, HOME: folder } },
  );
  const pid = Number(await running.shown("pid"));
  const writable = readFileSync(`/proc/${pid}/maps`, "utf8").match(/(?<= rw-s .* )\/.*/g);
  process.kill(pid, "SIGKILL");
  await running.outcome;
  expect(writable?.sort()).toEqual([
    "/memfd:vk-interlock-arena-1 (deleted)",
    "/memfd:vk-interlock-payload-1 (deleted)",
  ]);
  expect(readdirSync(folder)).toEqual([]);
});

test("each sync descriptor is a file of its own, and an import closes a descriptor", async () => {
  const running = start((p) => {
    const d = p.device(FD);
    const [b, sink] = [d.binary({ exportable: OPAQUE_FD | SYNC_FD }), d.binary()];
    d.queue.submit({ signal: [b] });
    p.show("opaque", d.semaphores.exportFd(b));
    p.show("sync", d.semaphores.exportFd(b, SYNC_FD));
    d.queue.submit({ signal: [b] });
    p.show("next sync", d.semaphores.exportFd(b, SYNC_FD));
    const consumed = d.semaphores.exportFd(b);
    d.semaphores.importFd(sink, consumed);
    p.show("again", d.semaphores.importFd(sink, consumed));
    p.show("pid", p.processId());
    p.pipe().receive();
  }, EMULATED);
  const pid = Number(await running.shown("pid"));
  const inodeOf = async (name: string) => statSync(`/proc/${pid}/fd/${await running.shown(name)}`).ino;
  const inodes = [await inodeOf("opaque"), await inodeOf("sync"), await inodeOf("next sync")];
  process.kill(pid, "SIGKILL");
  expect(new Set(inodes).size).toBe(3);
  expect((await running.outcome).values.again).toBe(BigInt(VK.ERROR_INVALID_EXTERNAL_HANDLE));
});
