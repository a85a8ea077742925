/** docs/common-mistakes.md quotes a finding for each mistake. These programs make the mistakes, in the page's order. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { type Body, FD, MEMORY_FD, OPAQUE_FD, type Outcome, runAll, SWAPCHAIN, VK } from "../../support/index.ts";
import { takeTurns } from "../races/stage.ts";

const { IMAGE_LAYOUT_UNDEFINED: UNDEFINED, IMAGE_LAYOUT_GENERAL: GENERAL } = VK;

const programs: Body[] = [
  (p) =>
    takeTurns(p, [
      () => {},
      (b) => b.submit(b.read, { wait: [[b.t, 0]] }),
      (a) => a.submit(a.write, { signal: [[a.t, 1]] }),
    ]),
  (p) => takeTurns(p, [(a) => a.submit(a.write), (b) => b.submit(b.read)]),
  (p) =>
    takeTurns(
      p,
      [
        (a) => a.submit((c) => [a.write(c), c.release({ image: a.shared })], { signal: [[a.t, 1]] }),
        (b) =>
          b.submit((c) => [c.acquire({ image: b.shared, layouts: [UNDEFINED, GENERAL] }), b.read(c)], {
            wait: [[b.t, 1]],
          }),
      ],
      { image: true },
    ),
  (p) => {
    const [d, other] = [p.device(MEMORY_FD), p.device(MEMORY_FD)];
    other.memory.importFd(d.memory.exportFd(d.memory.sharedBuffer().memory), { size: 4096 });
  },
  (p) => {
    const d = p.device(FD);
    d.semaphores.importFd(d.binary({ name: "input" }), d.semaphores.exportFd(d.timeline(0, { exportable: OPAQUE_FD })));
  },
  (p) => {
    const d = p.device();
    d.queue.submit({ signal: [[d.timeline(0, { name: "frames" }), 0]] });
  },
  (p) => {
    const d = p.device(FD);
    const fd = d.semaphores.exportFd(d.binary({ exportable: OPAQUE_FD }));
    d.semaphores.importFd(d.binary(), fd);
    p.close(fd);
  },
  (p) => {
    const d = p.device(FD);
    const semaphore = d.binary({ exportable: OPAQUE_FD });
    p.repeat(100, () => d.semaphores.exportFd(semaphore));
    p.quit();
  },
  (p) => {
    const d = p.device(SWAPCHAIN);
    const [swapchain, acquired, rendered] = [d.swapchain(), d.binary(), d.binary({ name: "rendered" })];
    for (let frame = 0; frame < 2; frame++) {
      const image = swapchain.acquire({ semaphore: acquired });
      const fence = d.fence();
      d.queue.submit({ wait: [acquired], signal: [rendered], fence });
      d.queue.present([image], [rendered]);
      d.waitForFences([fence]);
    }
  },
  (p) => {
    const d = p.device();
    const frames = d.timeline(0, { name: "frames" });
    d.queue.submit({ signal: [[frames, 1]] });
    d.wait(frames, 2, 2_000_000_000);
  },
  (p) => {
    const d = p.device();
    const gate = d.timeline();
    d.queue.submit({ wait: [[gate, 1]] });
    const waiter = p.thread(() => d.queue.waitIdle());
    p.repeat(100, () => [p.sleep(10), d.queue.submit()]);
    d.signal(gate, 1);
    waiter.join();
  },
];

const page = readFileSync(join(packageRoot, "docs/common-mistakes.md"), "utf8");
const quotes = [...page.matchAll(/^> `(\S+)`: (.*)$/gm)].map(([, id, text], index) => ({ id, text, index }));
const general = (text: string) => text.replace(/0x[\da-f]+|(?<=Thread |descriptor )\d+/g, "");

let outcomes: Outcome[] = [];
beforeAll(async () => {
  expect(quotes).toHaveLength(programs.length);
  outcomes = await runAll(programs, { driver: "test", emulate: true, args: ["--hang-timeout", "0.3"] });
});

test.for(quotes)("the page quotes what $id says", ({ id, text, index }) => {
  const found = outcomes[index].findings.map((each) => [each.id, general(each.message)]);
  expect(found).toContainEqual([id, expect.stringContaining(general(text))]);
});
