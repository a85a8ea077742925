/** Parts of programs that several tests of waits have in common. */
import { type Device, FD, OPAQUE_FD, type Operand, type Program } from "../../support/index.ts";

export const MILLISECOND = 1_000_000;

/** Two processes share two timelines. Each part begins once both processes hold them. */
export function sharing(
  p: Program,
  parts: Record<"parent" | "child", (d: Device, ping: Operand, pong: Operand) => void>,
): void {
  const [handles, imported] = [p.pipe(), p.pipe()];
  const child = p.spawn(() => {
    const d = p.device(FD);
    const [ping, pong] = ["ping", "pong"].map((name) => d.timeline(0, { name }));
    for (const t of [ping, pong]) d.semaphores.importFd(t, handles.receiveHandle());
    imported.send();
    parts.child(d, ping, pong);
  });
  const d = p.device(FD);
  const [ping, pong] = ["ping", "pong"].map((name) => d.timeline(0, { name, exportable: OPAQUE_FD }));
  for (const t of [ping, pong]) {
    const fd = d.semaphores.exportFd(t);
    handles.sendHandle(fd);
    p.close(fd);
  }
  imported.receive();
  parts.parent(d, ping, pong);
  child.wait();
}

/** The frame loop returns early after it has reset its fence. */
export function skippedSubmit(
  p: Program,
  faulty: boolean,
  wait = (d: Device, f: Operand) => void d.waitForFences([f]),
) {
  const d = p.device();
  const fence = d.fence({ signaled: true, name: "in flight" });
  d.waitForFences([fence]);
  d.resetFences(fence);
  if (!faulty) d.queue.submit({ fence });
  wait(d, fence);
}

/** Two queues wait for each other. Gives the timeline that the first signals. */
export function crossedQueues(d: Device, faulty: boolean): Operand {
  const [t1, t2] = ["first", "second"].map((name) => d.timeline(0, { name }));
  d.queue.submit({ wait: [[t1, 1]], signal: [[t2, 1]] });
  d.queueAt(1).submit({ wait: faulty ? [[t2, 1]] : [], signal: [[t1, 1]] });
  return t2;
}

/** Signals a timeline of its own every 20 ms. */
export function keepBusy(p: Program, d: Device, timeline: Operand, milliseconds: number): void {
  p.repeat(Math.ceil(milliseconds / 20), (i) => {
    d.signal(timeline, p.add(i, 1));
    p.sleep(20);
  });
}
