/** What the checker learns from Windows about handles and names. */
import { beforeAll, expect, test } from "vitest";
import { expectClean } from "../findings/rules/harness.ts";
import {
  type Body,
  type Device,
  OPAQUE_KMT,
  OPAQUE_WIN32,
  type Operand,
  type Outcome,
  type Program,
  runAll,
  WIN32,
} from "../support/index.ts";
import { wine } from "./wine.ts";

const IMPORT = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-";
const WRONG_KIND = `${IMPORT}03262 at pImportSemaphoreWin32HandleInfo->semaphore`;
const BAD_HANDLE = `${IMPORT}01468 at pImportSemaphoreWin32HandleInfo->handle`;
const BAD_NAME = `${IMPORT}01467 at pImportSemaphoreWin32HandleInfo->name`;

const bodies: Body[] = [];
let outcomes: Outcome[] = [];
beforeAll(async () => {
  outcomes = await runAll(bodies, wine());
});

function scenario(name: string, body: (p: Program, d: Device) => unknown, check: (outcome: Outcome) => void): void {
  const index = bodies.push((p) => body(p, p.device(WIN32))) - 1;
  test(name, () => check(outcomes[index]));
}

/** The one problem, which must not rest on the driver's refusal. */
function reports(problem: string, words: RegExp) {
  return ({ problems, findings }: Outcome): void => {
    expect(problems).toEqual([problem]);
    expect(findings[0].message).toMatch(words);
  };
}

function exportTimeline(d: Device, win32Name?: string, type: number = OPAQUE_WIN32) {
  const semaphore = d.timeline(0, { exportable: type, win32Name });
  return { semaphore, handle: d.semaphores.exportWin32(semaphore, type) };
}

function importAsBinary(d: Device, source: Operand | string, type?: number): void {
  d.semaphores.importWin32(d.binary(), source, type);
}

/** A binary semaphore's handle, from somebody whom the checker cannot see. */
function foreignHandle(d: Device, win32Name?: string): Operand {
  return d.unseen(() => d.semaphores.exportWin32(d.binary({ exportable: OPAQUE_WIN32, win32Name })));
}

function pointsToOtherProcess({ problems, findings, pids }: Outcome): void {
  expect(problems).toEqual([WRONG_KIND]);
  expect(findings[0].pid).toBe(pids[1]);
  expect(findings[0].related).toContainEqual(
    expect.objectContaining({ function: "vkGetSemaphoreWin32HandleKHR", pid: pids[0] }),
  );
}

for (const name of [undefined, "inherited"]) {
  scenario(
    `the inherited handle of ${name ? "a named" : "an unnamed"} object is traced to its export`,
    (p, d) => {
      const { handle } = exportTimeline(d, name);
      p.inherit(handle);
      p.spawn(() => importAsBinary(p.device(WIN32), handle)).wait();
      p.close(handle);
    },
    pointsToOtherProcess,
  );
}

scenario(
  "a duplicated handle is traced to its export, after the original was closed",
  (p, d) => {
    const [handles, go] = [p.pipe(), p.pipe()];
    const child = p.spawn(() => {
      go.receive();
      importAsBinary(p.device(WIN32), handles.receiveHandle());
    });
    const { handle } = exportTimeline(d);
    handles.sendHandle(handle);
    p.close(handle);
    go.send();
    child.wait();
  },
  pointsToOtherProcess,
);

for (const [given, opened] of [
  ["frame größe 帧 🙂", "Local\\frame größe 帧 🙂"],
  ["Global\\frame", "Global\\frame"],
]) {
  scenario(
    `the name ${opened} is traced to its export`,
    (p, d) => {
      const { handle } = exportTimeline(d, given);
      p.spawn(() => importAsBinary(p.device(WIN32), opened)).wait();
      p.close(handle);
    },
    pointsToOtherProcess,
  );
}

scenario(
  "a KMT value is traced to its export",
  (p, d) => {
    const { handle } = exportTimeline(d, undefined, OPAQUE_KMT);
    p.spawn(() => importAsBinary(p.device(WIN32), handle, OPAQUE_KMT)).wait();
  },
  pointsToOtherProcess,
);

scenario(
  "a closed handle is reported",
  (p, d) => {
    const target = d.timeline();
    const { handle } = exportTimeline(d);
    p.close(handle);
    d.semaphores.importWin32(target, handle);
  },
  reports(BAD_HANDLE, /is not open/),
);

scenario(
  "INVALID_HANDLE_VALUE is not taken for the process",
  (_, d) => importAsBinary(d, 2n ** 64n - 1n),
  reports(BAD_HANDLE, /is not open/),
);

scenario("a file's handle is reported", (p, d) => importAsBinary(d, p.openFile()), reports(BAD_HANDLE, /type file/));

scenario("an unknown name is reported", (_, d) => importAsBinary(d, "nobody's"), reports(BAD_NAME, /no object/i));

scenario(
  "a local name is not found among the global ones",
  (p, d) => {
    const { handle } = exportTimeline(d, "local");
    importAsBinary(d, "Global\\local");
    p.close(handle);
  },
  reports(BAD_NAME, /no object/i),
);

scenario(
  "a name is reported once its last handle is closed, as the checker keeps none",
  (p, d) => {
    const { semaphore, handle } = exportTimeline(d, "expired");
    p.close(handle);
    d.destroy(semaphore);
    importAsBinary(d, "expired");
  },
  reports(BAD_NAME, /no object/i),
);

scenario(
  "a foreign object that has an exported handle's value is not taken for the export",
  (p, d) => {
    const { handle } = exportTimeline(d);
    p.duplicateOnto(foreignHandle(d), handle);
    importAsBinary(d, handle);
  },
  expectClean,
);

for (const sameValue of [false, true]) {
  scenario(
    `a later object with an exported name${sameValue ? " and handle value" : ""} is not taken for the export`,
    (p, d) => {
      const name = `reborn ${sameValue}`;
      const { semaphore, handle } = exportTimeline(d, name);
      // A file keeps the value from being given out meanwhile.
      p.duplicateOnto(p.openFile(), handle);
      d.destroy(semaphore);
      const later = foreignHandle(d, name);
      if (sameValue) p.duplicateOnto(later, handle);
      importAsBinary(d, name);
      importAsBinary(d, later);
      p.close(handle);
    },
    expectClean,
  );
}

for (const name of [undefined, "leaked"]) {
  scenario(
    `the handle of ${name ? "a named" : "an unnamed"} object that is imported but never closed is a leak`,
    (_, d) => d.semaphores.importWin32(d.timeline(), exportTimeline(d, name).handle),
    ({ findings }) =>
      expect(findings).toMatchObject([
        { id: expect.stringMatching(/^LEAK-/), severity: "warning", function: "vkGetSemaphoreWin32HandleKHR" },
      ]),
  );
}

scenario(
  "a closed handle is no leak, although the driver's own has its value",
  (p, d) => {
    const { handle } = exportTimeline(d);
    const copy = p.duplicate(handle);
    const target = d.timeline();
    p.close(handle);
    d.semaphores.importWin32(target, copy);
    p.close(copy);
    p.exit();
  },
  expectClean,
);
