/** Programs that share memory through the emulation. They also run under Wine. */
import { type Body, type Operand, type Program, VK, WILD, WIN32 } from "../../support/index.ts";
import { check, isPending, releases, succeeds } from "./harness.ts";
import {
  DEDICATED_TYPES,
  HEAP,
  MEMORY,
  MEMORY_TYPES,
  NT_TYPES,
  OPAQUE,
  OPAQUE_KMT,
  SCI_BUF,
  Shared,
  type Sharing,
  SIZE,
  shareTexture,
  TEXTURE,
  TEXTURE_KMT,
} from "./memories.ts";

const BAD_HANDLE = VK.ERROR_INVALID_EXTERNAL_HANDLE;

/** A child reads what its parent wrote, and the parent what the child wrote. */
function roundTrip(p: Program, sharing: Sharing): void {
  const ours = new Shared(p.device(MEMORY), sharing);
  ours.write(0x1111);
  const from = sharing.win32Name ?? ours.export().output;
  if (typeof from !== "string" && sharing.type & NT_TYPES) p.inheritNtHandle(from);
  const child = p.spawn(() => {
    const theirs = new Shared(p.device(MEMORY), { ...sharing, win32Name: undefined, from });
    check(p, "the parent's word", theirs.read(), 0x1111);
    theirs.write(0x2222);
  });
  check(p, "the child's status", child.wait(), 0);
  check(p, "the child's word", ours.read(), 0x2222);
}

export const crossings: Record<string, Body> = {
  ...Object.fromEntries(
    Object.entries(MEMORY_TYPES).map(([name, type]): [string, Body] => [
      `bytes cross between processes as ${name}`,
      (p) => roundTrip(p, { type, width: type & DEDICATED_TYPES ? 16 : undefined }),
    ]),
  ),
  "bytes cross by a name": (p) => roundTrip(p, { type: OPAQUE, win32Name: "emulated memory" }),

  "an NT handle and an NvSciBufObj keep the bytes of freed memory"(p) {
    const d = p.device(MEMORY);
    for (const type of [OPAQUE, SCI_BUF]) {
      const first = new Shared(d, { type });
      first.write(7);
      const from = first.export().output;
      d.destroy(first.resource, first.memory);
      check(p, "the word", new Shared(d, { type, from }).read(), 7);
    }
  },
};

export const keyedMutexes: Record<string, Body> = {
  "a release holds the next owner's queue until its batch has run"(p) {
    const [a, b] = [p.device(MEMORY), p.device(MEMORY)];
    const [ours, theirs] = shareTexture(a, b);
    const [go, fence, { commands, word }] = [a.timeline(), b.fence(), theirs.reading()];
    a.queue.submit({ wait: [[go, 1]], commands: [ours.writing(5)], pNext: ours.turn({ acquire: 0, release: 1 }) });
    succeeds(p, "acquiring", b.queue.submit2({ commands: [commands], pNext: theirs.turn({ acquire: 1 }), fence }));
    releases(b, fence, () => a.signal(go, 1));
    check(p, "the word", word(), 5);
  },

  "a wrong key, or another's turn, times out and submits nothing"(p) {
    const [a, b] = [p.device(MEMORY), p.device(MEMORY)];
    const [ours, theirs] = shareTexture(a, b);
    const fence = b.fence();
    const attempt = (acquire: number) => b.queue.submit({ pNext: theirs.turn({ acquire, timeout: 5 }), fence });
    check(p, "a key other than 0, at first", attempt(1), VK.TIMEOUT);
    a.queue.submit({ pNext: ours.turn({ acquire: 0 }) });
    check(p, "a mutex that is held", attempt(0), VK.TIMEOUT);
    a.queue.submit({ pNext: ours.turn({ release: 2 }) });
    check(p, "the old key", attempt(0), VK.TIMEOUT);
    isPending(b, fence);
    succeeds(p, "the new key", attempt(2));
    b.waitForFences([fence]);
  },

  "one call takes two turns, with another process's in between"(p) {
    const d = p.device(MEMORY);
    const ours = new Shared(d, { type: TEXTURE_KMT, width: 16 });
    const from = ours.export().output;
    const child = p.spawn(() => {
      const theirs = new Shared(p.device(MEMORY), { type: TEXTURE_KMT, width: 16, from });
      theirs.d.queue.submit({ commands: [theirs.writing(9)], pNext: theirs.turn({ acquire: 1, release: 2 }) });
    });
    const [fence, { commands, word }] = [d.fence(), ours.reading()];
    d.queue.submit(
      { commands: [ours.writing(8)], pNext: ours.turn({ acquire: 0, release: 1 }) },
      { commands: [commands], pNext: ours.turn({ acquire: 2, release: 0 }), fence },
    );
    d.waitForFences([fence]);
    check(p, "the word", word(), 9);
    check(p, "the child's status", child.wait(), 0);
  },
};

export const refusals: Record<string, Body> = {
  "an import that differs from its export"(p) {
    const d = p.device(MEMORY, WIN32);
    const refuses = (what: string, sharing: Sharing) => check(p, what, new Shared(d, sharing).result, BAD_HANDLE);
    const exported = (sharing: Sharing): Operand => new Shared(d, sharing).export().output;
    const [opaque, heap] = [exported({ type: OPAQUE }), exported({ type: HEAP })];
    const texture = exported({ type: TEXTURE, width: 16 });
    refuses("another size", { type: OPAQUE, from: opaque, allocationSize: SIZE / 2 });
    refuses("another heap size", { type: HEAP, from: heap, allocationSize: 2 * SIZE });
    refuses("another type", { type: HEAP, from: opaque });
    refuses("an NT handle as a KMT value", { type: OPAQUE_KMT, from: opaque });
    refuses("a dedicated import of plain memory", { type: OPAQUE, from: opaque, dedicated: true });
    refuses("another image", { type: TEXTURE, from: texture, width: 32 });
    refuses("a texture with no image", { type: TEXTURE, from: texture, width: 16, dedicated: false });
    refuses("a wild handle", { type: OPAQUE, from: WILD });
    refuses("a wild NvSciBufObj", { type: SCI_BUF, from: WILD });
    refuses("an unknown name", { type: OPAQUE, from: "nobody's memory" });
    refuses("a semaphore", { type: OPAQUE, from: d.semaphores.exportWin32(d.binary({ exportable: OPAQUE })) });
    check(p, "memory as a semaphore", d.semaphores.importWin32(d.binary(), opaque), BAD_HANDLE);
    succeeds(
      p,
      "a texture of any size",
      new Shared(d, { type: TEXTURE, from: texture, width: 16, allocationSize: 1 }).result,
    );
  },

  "a KMT value once its memory is freed"(p) {
    const d = p.device(MEMORY);
    const first = new Shared(d, { type: OPAQUE_KMT });
    const from = first.export().output;
    d.destroy(first.resource, first.memory);
    check(p, "importing", new Shared(d, { type: OPAQUE_KMT, from }).result, BAD_HANDLE);
  },

  "a second NT handle, and a type that was not asked for"(p) {
    const memory = new Shared(p.device(MEMORY), { type: OPAQUE | OPAQUE_KMT });
    for (const type of [OPAQUE, OPAQUE_KMT, OPAQUE_KMT]) succeeds(p, "exporting", memory.export(type).result);
    check(p, "the second", memory.export(OPAQUE).result, VK.ERROR_TOO_MANY_OBJECTS);
    check(p, "another type", memory.export(HEAP).result, BAD_HANDLE);
  },

  "a keyed mutex that is not there, not held, held already, or abandoned"(p) {
    const [a, b] = [p.device(MEMORY), p.device(MEMORY)];
    const [ours, theirs] = shareTexture(a, b);
    const fails = (what: string, memory: Shared, turn: Parameters<Shared["turn"]>[0]) =>
      check(p, what, memory.d.queue.submit({ pNext: memory.turn(turn) }), VK.ERROR_UNKNOWN);
    fails("opaque memory", new Shared(a, { type: OPAQUE }), { acquire: 0 });
    fails("a release with no acquire", ours, { release: 1 });
    a.queue.submit({ pNext: ours.turn({ acquire: 0 }) });
    fails("a second acquire", ours, { acquire: 0 });
    fails("a release of another's turn", theirs, { release: 1 });
    a.queue.waitIdle();
    a.destroy(ours.resource, ours.memory);
    fails("an owner that has freed its memory", theirs, { acquire: 0 });
  },

  "a keyed mutex whose owner has died"(p) {
    const ours = new Shared(p.device(MEMORY), { type: TEXTURE_KMT, width: 16 });
    const [from, held] = [ours.export().output, p.pipe()];
    const child = p.spawn(() => {
      const theirs = new Shared(p.device(MEMORY), { type: TEXTURE_KMT, width: 16, from });
      theirs.d.queue.submit({ pNext: theirs.turn({ acquire: 0 }) });
      held.send();
      p.quit();
    });
    held.receive();
    check(p, "acquiring", ours.d.queue.submit({ pNext: ours.turn({ acquire: 0 }) }), VK.ERROR_UNKNOWN);
    child.wait();
  },
};
