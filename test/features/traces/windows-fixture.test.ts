/**
 * The fixture is `eventful` of test/windows/programs.ts, recorded under Wine. Every later version has to read it, so it
 * is never recorded again.
 */
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkTrace } from "../../../lib/index.ts";

const FIXTURE = join(import.meta.dirname, "fixtures", "format-1-windows.trace");
const [PARENT, CHILD] = [500, 560];
const name = "C:\\app\\vk-script.exe";

test("a format 1 trace from Windows gives the findings of its run", async () => {
  const { complete, processes, findings } = await checkTrace(FIXTURE);
  expect(complete).toBe(true);
  expect(processes.map(({ pid, name }) => ({ pid, name }))).toEqual([PARENT, CHILD].map((pid) => ({ pid, name })));
  expect(findings.map(({ id, pid, call, count }) => [id, pid, call, count])).toEqual([
    ["VUID-vkQueueSubmit-fence-00063", PARENT, 15, 1],
    ["VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262", CHILD, 25, 1],
    ["VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01468", CHILD, 27, 1],
    ["VUID-VkSemaphoreSignalInfo-value-03258", PARENT, 36, 3],
    ["INTERLOCK-scisync-reimport", PARENT, 45, 1],
    ["VUID-VkD3D12FenceSubmitInfoKHR-signalSemaphoreValuesCount-00080", PARENT, 47, 1],
    ["LEAK-nt-handle", PARENT, 6, 1],
  ]);

  const [labelled, imported, file, backward] = findings;
  expect(labelled).toMatchObject({ labels: ["frame 1"], site: { module: name, offset: "0x1e90d" } });
  expect(imported.related[0]).toMatchObject({ function: "vkGetSemaphoreWin32HandleKHR", pid: PARENT });
  expect(file.message).toContain("file");
  expect(backward.objects).toMatchObject([{ name: "frames 帧" }]);
  // The child imported the timeline by its name.
  expect(backward.related[0]).toMatchObject({ function: "vkQueueSubmit2", pid: CHILD });
});
