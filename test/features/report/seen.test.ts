/** A clean run shows what it saw. */
import { expect, test } from "vitest";
import { MEMORY, MEMORY_FD, run, VK } from "../../support/index.ts";
import { Sandbox } from "../cli/sandbox.ts";

const exportable = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
const FD = { extensions: ["VK_KHR_external_semaphore_fd"] };

test("the summary, the JSON and the page count the work, and name who shares what", async () => {
  const box = new Sandbox({ driver: "swiftshader" });
  const program = box.program((p) => {
    const [a, b] = [p.device(FD), p.device(FD)];
    const [ours, theirs] = [a.binary({ exportable, name: "<drawn>" }), b.binary({ name: "awaited" })];
    b.semaphores.importFd(theirs, a.semaphores.exportFd(ours));
    p.close(a.semaphores.exportFd(a.binary({ exportable, name: "alone" })));
    a.queue.submit({ signal: [ours] });
    b.queue.submit({ wait: [theirs] });
    b.queue.submit({});
  });
  const { stderr } = await box.cli(["run", "--json", "report.json", "--html", "page.html", "--", ...program]);
  const totals = "2 devices, 3 submits, 2 exports, 1 import (1 matched to its export)";
  expect(stderr).toContain(`\n  saw: ${totals}\n`);
  expect(stderr).toMatch(
    /shared: binary payload exported from \S+ \S+ "<drawn>" in process \d+, imported into .*"awaited"/,
  );
  expect(stderr.match(/(?<=unseen: ).*/g)).toEqual([
    expect.stringMatching(/^The binary payload of \S+ \S+ "alone" in process \d+ went to a party out of sight/),
    expect.stringMatching(/same checker.*--d3d12.*vk_interlock\.h/),
  ]);
  expect(box.read("page.html")).toMatch(/alone[^<]* went to a party out of sight/);
  expect(box.read("page.html")).toContain(totals);
  expect(box.read("page.html")).toMatch(/exported from [^<]*&#60;drawn/);
  const { findings, processes, seen } = box.report();
  const pid = processes[0].pid;
  expect(findings).toEqual([]);
  expect(seen).toMatchObject({ sharedSync: 2, sharedMemory: 0 });
  expect(seen.shared).toMatchObject([
    {
      matchedImports: 1,
      holders: [
        { pid, name: "<drawn>", role: "exported", function: "vkGetSemaphoreFdKHR" },
        { pid, name: "awaited", role: "imported", function: "vkImportSemaphoreFdKHR" },
      ],
    },
    { exports: 1, imports: 0, holders: [{ name: "alone" }] },
  ]);
});

test("a program that shares something new in each frame has it all counted, and only the first listed", async () => {
  const { report, stderr } = await run(
    (p) => {
      const d = p.device(FD);
      for (let i = 0; i < 60; i++) p.close(d.semaphores.exportFd(d.binary({ exportable })));
    },
    { driver: "swiftshader" },
  );
  expect(report.seen).toMatchObject({ exports: 60, sharedSync: 60, shared: { length: 50 } });
  expect(stderr).toContain("shared: and 54 more");
});

test("shared memory is listed with its holders in both processes", async () => {
  const { report, stderr, pids } = await run(
    (p) => {
      const { memory } = p.device(MEMORY_FD);
      const fd = memory.exportFd(memory.allocate({ exportable: MEMORY.FD }));
      p.inherit(fd);
      p.spawn(() => void p.device(MEMORY_FD).memory.importFd(fd)).wait();
      p.close(fd);
    },
    { driver: "swiftshader" },
  );
  const holders = [
    { type: "VkDeviceMemory", pid: pids[0], role: "exported" },
    { type: "VkDeviceMemory", pid: pids[1], role: "imported" },
  ];
  expect(report.seen).toMatchObject({ matchedImports: 1, sharedMemory: 1, shared: [{ kind: "memory", holders }] });
  expect(stderr).toMatch(/shared: memory exported from VkDeviceMemory .*, imported into VkDeviceMemory/);
});
