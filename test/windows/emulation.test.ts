import { describe, expect, test } from "vitest";
import { testPrograms } from "../features/emulation/harness.ts";
import { crossings, keyedMutexes, refusals } from "../features/emulation/memory-programs.ts";
import { expectClean } from "../findings/rules/harness.ts";
import { D3D12_FENCE, OPAQUE_KMT, OPAQUE_WIN32, run, WIN32 } from "../support/index.ts";
import { wine } from "./wine.ts";

test("a signal releases a wait in another process, by each kind of handle and by name", async () => {
  const types = [OPAQUE_WIN32, D3D12_FENCE, OPAQUE_KMT];
  const outcome = await run((p) => {
    const d = p.device(WIN32);
    const named = d.timeline(0, { exportable: OPAQUE_WIN32, win32Name: "emulated" });
    const timelines = types.map((exportable) => d.timeline(0, { exportable }));
    const handles = timelines.map((each, i) => d.semaphores.exportWin32(each, types[i]));
    const nt = handles.slice(0, 2);
    for (const handle of nt) p.inherit(handle);
    const child = p.spawn(() => {
      const e = p.device(WIN32);
      for (const [i, source] of [...handles, "emulated"].entries()) {
        const t = e.timeline();
        e.semaphores.importWin32(t, source, types[i]);
        e.queue.submit({ wait: [[t, 1]], signal: [[t, 2 + i]] });
      }
    });
    for (const handle of nt) p.close(handle);
    for (const [i, t] of [...timelines, named].entries()) {
      d.signal(t, 1);
      d.wait(t, 2 + i);
      p.show(`${i}`, d.counter(t));
    }
    p.show("child", child.wait());
  }, wine());
  expectClean(outcome);
  expect(outcome.values).toEqual({ 0: 2n, 1: 3n, 2: 4n, 3: 5n, child: 0n });
});

describe("memory", () => testPrograms({ ...crossings, ...keyedMutexes, ...refusals }, wine(), { faulty: true }));
