/** Imports and exports do not wait for the checker, and their findings are those of calls that do. */
import { describe, expect } from "vitest";
import { type Body, type Device, FD, MEMORY, MEMORY_SIZE, OPAQUE_FD, type Program, run } from "../../support/index.ts";
import { hold } from "./saboteur.ts";
import { stop, test } from "./stage.ts";

const MEMORY_FD = { extensions: ["VK_KHR_external_memory_fd"] };
const WRONG_TYPE = "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264 at pImportSemaphoreFdInfo->semaphore";

function handOver(d: Device, faulty: boolean): void {
  const [source, target] = [d.timeline(0, { exportable: OPAQUE_FD }), faulty ? d.binary() : d.timeline()];
  d.semaphores.importFd(target, d.semaphores.exportFd(source));
  d.destroy(source);
  d.destroy(target);
}

/** Every handle is closed, and the process is dead, before the checker sees any of this. */
function transfersThenCrash(p: Program): void {
  const d = p.device(FD, MEMORY_FD);
  hold(p, "ready");
  p.repeat(20, () => handOver(d, false));
  handOver(d, true);
  const fd = d.memory.exportFd(d.memory.allocate({ exportable: MEMORY.FD }));
  p.show("last call");
  d.memory.importFd(fd, { size: 2 * MEMORY_SIZE });
}

describe.concurrent.for(["stream", "deferred"] as const)("in %s mode", (mode) => {
  test("transfers go on while the checker is stopped, and are judged after the driver has crashed", async ({
    stage,
  }) => {
    const env = { TEST_DRIVER_CRASH: "vkAllocateMemory:2" };
    const running = stage.start(transfersThenCrash, { driver: "test", emulate: true, mode, env });
    await running.shown("ready");
    const checker = stage.checker();
    await stop(checker);
    stage.release("ready");
    await running.shown("last call");
    process.kill(checker, "SIGCONT");
    const { problems, stderr } = await running.outcome;
    expect(problems).toEqual([WRONG_TYPE, expect.stringContaining("allocationSize-01742")]);
    expect(stderr).not.toContain("stopped answering");
    expect(stderr).toContain("SIGSEGV");
  });
});

test("no origin is lost when threads transfer faster than the checker follows", async () => {
  const [threads, rounds] = [4, 300];
  const body: Body = (p) => {
    const d = p.device(FD);
    const workers = Array.from({ length: threads }, () => p.thread(() => p.repeat(rounds, () => handOver(d, true))));
    for (const worker of workers) worker.join();
  };
  const { findings } = await run(body, { driver: "test", emulate: true, mode: "stream", lifetime: 120 });
  expect(findings).toMatchObject([{ id: WRONG_TYPE.split(" ")[0], count: threads * rounds }]);
});
