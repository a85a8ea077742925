/** What a program tells through vk_interlock.h. */
import { FD, OPAQUE_FD, OPAQUE_WIN32, SYNC_FD, WILD, WIN32 } from "../../../support/index.ts";
import { BINARY, createStream, openMemory, openSync, TIMELINE, tell } from "../../../support/script/other-api.ts";
import { casesWith, type Twin } from "../twins.ts";

const rule = casesWith(FD, WIN32);

/** A Vulkan semaphore, and the same one as the other API has it. */
function shared({ p, d }: Twin, kind: number, told = kind) {
  const ours = kind === TIMELINE ? d.timeline(5, { exportable: OPAQUE_FD }) : d.binary({ exportable: OPAQUE_FD });
  const fd = d.semaphores.exportFd(ours);
  const theirs = openSync(p, fd, told, "frame");
  p.close(fd);
  return { ours, theirs, stream: createStream(p, "CUDA") };
}

const OBJECT = "INTERLOCK-header-object";
const HANDLE = "INTERLOCK-header-handle";

export const headerCases = [
  rule(OBJECT, "stream", (t) => tell(t.p, "block", t.pick(0, createStream(t.p).handle)), { note: "null" }),
  rule(
    OBJECT,
    "sync",
    (t) => {
      const { stream, theirs } = shared(t, TIMELINE);
      if (t.faulty) tell(t.p, "sync_close", theirs);
      stream.wait(theirs, 5);
    },
    { note: "closed" },
  ),
  rule(
    OBJECT,
    "earlier",
    (t) => {
      const [first, second] = [createStream(t.p), createStream(t.p)];
      if (t.faulty) first.destroy();
      second.follow(first);
    },
    { note: "destroyed" },
  ),
  rule(
    OBJECT,
    "memory",
    (t) => {
      const stream = createStream(t.p);
      stream.read(t.pick(stream.handle, openMemory(t.p, t.p.memory(8))));
    },
    { note: "of another type" },
  ),
  rule(
    OBJECT,
    "sync",
    (t) => {
      const { stream, theirs } = shared(t, TIMELINE);
      stream.signal(t.pick(WILD, theirs), 6);
    },
    { note: "foreign" },
  ),
  rule(
    HANDLE,
    "handle",
    ({ p, d, faulty }) => {
      const fd = d.semaphores.exportFd(d.timeline(0, { exportable: OPAQUE_FD }));
      if (faulty) p.close(fd);
      openSync(p, fd, TIMELINE);
      if (!faulty) p.close(fd);
    },
    { note: "closed" },
  ),
  rule(HANDLE, "handle", ({ p, pick }) => openMemory(p, pick(2n ** 64n - 1n, p.memory(8))), { note: "-1" }),
  rule(
    HANDLE,
    "handle",
    ({ p, d, faulty }) => {
      const handle = d.semaphores.exportWin32(d.timeline(0, { exportable: OPAQUE_WIN32 }));
      if (faulty) openMemory(p, handle);
      else openSync(p, handle, TIMELINE);
      if (!faulty) p.closeNtHandle(handle);
    },
    { note: "a semaphore as memory" },
  ),
  rule(HANDLE, "kind", (t) => shared(t, TIMELINE, t.pick(BINARY, TIMELINE)), { note: "a timeline as binary" }),
  rule(HANDLE, "kind", (t) => shared(t, BINARY, t.pick(7, BINARY)), { note: "no kind" }),
  rule(
    HANDLE,
    "object",
    ({ p, d, faulty }) => {
      d.timeline(0, { exportable: OPAQUE_WIN32, win32Name: "told by name" });
      if (faulty) tell(p, "sync_open_named", WILD, TIMELINE, WILD);
      else openSync(p, "told by name", TIMELINE, WILD);
    },
    { note: "unreadable" },
  ),
  rule("INTERLOCK-header-binary", "sync", (t) => {
    const { stream, ours, theirs } = shared(t, BINARY);
    t.d.queue.submit({ signal: [ours] });
    stream.wait(theirs);
    if (!t.faulty) t.d.queue.submit({ signal: [ours] });
    stream.wait(theirs);
  }),
  rule(
    "INTERLOCK-header-binary",
    "sync",
    (t) => {
      const { stream, ours, theirs } = shared(t, BINARY);
      t.d.queue.submit({ signal: [ours] });
      if (!t.faulty) stream.wait(theirs);
      stream.signal(theirs);
    },
    { note: "signalled twice" },
  ),
  rule(
    "INTERLOCK-header-binary",
    "sync",
    ({ p, d, faulty }) => {
      const ours = d.binary({ exportable: SYNC_FD });
      d.queue.submit({ signal: [ours] });
      const fd = d.semaphores.exportFd(ours, SYNC_FD);
      const [theirs, stream] = [openSync(p, fd, BINARY), createStream(p)];
      p.close(fd);
      stream.wait(theirs);
      if (faulty) stream.wait(theirs);
    },
    { note: "a sync descriptor has one signal" },
  ),
  rule("INTERLOCK-header-timeline", "value", (t) => {
    const { stream, theirs } = shared(t, TIMELINE);
    stream.signal(theirs, t.pick(5, 6));
  }),
  rule(
    "INTERLOCK-header-timeline",
    "value",
    (t) => {
      const { stream, ours, theirs } = shared(t, TIMELINE);
      t.d.queue.submit({ signal: [[ours, 6]] });
      stream.wait(theirs, 6);
      stream.signal(theirs, t.pick(6, 7));
    },
    { note: "Vulkan's own value" },
  ),
];
