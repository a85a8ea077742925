/** What the checker learns from Windows about the handles and names of memory, which the emulation makes sections. */
import { beforeAll, expect, test } from "vitest";
import { BY_HANDLE } from "../findings/rules/cases/memory-setups.ts";
import { expectClean } from "../findings/rules/harness.ts";
import {
  type Body,
  type Device,
  KEYED_MUTEX,
  MEMORY_SIZE,
  type Outcome,
  type Program,
  runAll,
} from "../support/index.ts";
import { wine } from "./wine.ts";

const IMPORT = "VUID-VkImportMemoryWin32HandleInfoKHR-handleType-";

function toChild(size: number, win32Name?: string) {
  return (p: Program, d: Device) => {
    const handle = BY_HANDLE.send(d, { win32Name });
    p.inherit(handle);
    p.spawn(() => p.device(KEYED_MUTEX).memory.importWin32(win32Name ?? handle, { size })).wait();
    p.close(handle);
  };
}

const rows: [title: string, body: (p: Program, d: Device) => unknown, id?: string, words?: RegExp][] = [
  ["a handle goes to another process", toChild(MEMORY_SIZE)],
  ["a name goes to another process", toChild(MEMORY_SIZE, "frames")],
  ["a handle is traced to its export", toChild(4096), "VUID-VkMemoryAllocateInfo-allocationSize-01743", /65536/],
  [
    "a name is traced to its export",
    toChild(4096, "frames"),
    "VUID-VkMemoryAllocateInfo-allocationSize-01743",
    /65536/,
  ],
  ["a name that nothing has", (_, d) => d.memory.importWin32("nowhere"), `${IMPORT}01440`, /^No object has the name/],
  ["the handle of a file", (p, d) => d.memory.importWin32(p.openFile()), `${IMPORT}00661`, /of type file/],
  [
    "a handle that has been closed",
    (p, d) => {
      const handle = BY_HANDLE.send(d);
      p.close(handle);
      d.memory.importWin32(handle);
    },
    `${IMPORT}00661`,
    /is not open/,
  ],
  [
    "a handle that is imported and never closed",
    (_, d) => d.memory.importWin32(BY_HANDLE.send(d)),
    "LEAK-nt-handle",
    /still open/,
  ],
];

let outcomes: Outcome[] = [];
beforeAll(async () => {
  outcomes = await runAll(
    rows.map(
      ([, body]): Body =>
        (p) =>
          body(p, p.device(KEYED_MUTEX)),
    ),
    wine(),
  );
});

rows.forEach(([title, , id, words], i) => {
  test(title, () => {
    if (id === undefined) expectClean(outcomes[i]);
    else expect(outcomes[i].findings).toMatchObject([{ id, message: expect.stringMatching(words) }]);
  });
});
