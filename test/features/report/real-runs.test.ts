/** The formats and the baseline, on real programs through the command line. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DOMParser } from "@xmldom/xmldom";
import { parse } from "junit2json";
import { expect, test } from "vitest";
import { takeTurns } from "../../findings/races/stage.ts";
import { FD, OPAQUE_FD, run } from "../../support/index.ts";
import { BACKWARD, HARMLESS, SUBMITTED_BACKWARD, signalBackward, submitBackward } from "../settings/programs.ts";
import { scratch } from "./scratch.ts";

/** Runs `body` with each format asked for, and gives a way to read them. */
async function runWith(formats, body, options) {
  const folder = scratch();
  const args = [...formats.flatMap((format) => [`--${format}`, `out.${format}`]), ...(options.args ?? [])];
  const outcome = await run(body, { ...options, folder, args });
  const read = (format) => readFileSync(join(folder, `out.${format}`), "utf8");
  const page = new DOMParser().parseFromString(read("html"), "text/html");
  const texts = (classes) => [...page.getElementsByClassName(classes)].map(({ textContent }) => textContent);
  return { outcome, read, texts, events: JSON.parse(read("perfetto")).traceEvents };
}

test("a fault between two processes is in every format, with the signal that crosses between them", async () => {
  const program = (p) => {
    const d = p.device(FD);
    const frame = d.timeline(0, { name: "frame", exportable: OPAQUE_FD });
    const fd = d.semaphores.exportFd(frame);
    d.signal(frame, 5);
    p.inherit(fd);
    const child = p.spawn(() => {
      const other = p.device(FD);
      const shared = other.timeline(0, { name: "shared" });
      other.semaphores.importFd(shared, fd);
      other.queue.submit({ wait: [[shared, 5]], signal: [[shared, 4]] });
    });
    child.wait();
    p.close(fd);
  };
  const options = { emulate: true, args: ["--github-annotations"] };
  const { outcome, read, texts, events } = await runWith(["sarif", "junit", "html", "perfetto"], program, options);

  const [{ results, tool }] = JSON.parse(read("sarif")).runs;
  expect(results.map(({ ruleId }) => ruleId)).toEqual([SUBMITTED_BACKWARD]);
  expect(results[0].message.text).toContain(`[vkSignalSemaphore() in process ${outcome.pids[0]}`);
  expect(tool.driver.rules[0].shortDescription.text).toMatch(/ .*\.$/);
  expect(await parse(read("junit"))).toMatchObject({ failures: 1, errors: 0 });
  expect(outcome.stderr).toMatch(new RegExp(`^::error .*title=${SUBMITTED_BACKWARD}::`, "m"));

  expect(texts("process")).toHaveLength(2);
  expect(texts("sync culprit")).toEqual(['signals"shared"= 4']);
  expect(texts("arrow main")).toEqual([expect.stringContaining("≥ 5")]);
  const [start, end] = events.filter(({ cat }) => cat === "sync");
  expect([start.pid, end.pid]).toEqual(outcome.pids);
  expect(events.filter(({ cat }) => cat === "fault")).toMatchObject([{ name: SUBMITTED_BACKWARD, pid: end.pid }]);
});

test("a hang is drawn as a call that never returned", async () => {
  const program = (p) => {
    const d = p.device();
    d.wait(d.timeline(2, { name: "frame" }), 3);
  };
  const args = ["--hang-timeout", "0.3", "--on-hang", "kill"];
  const { texts, events } = await runWith(["html", "perfetto"], program, { args });
  expect(texts("stuck fault")).toEqual([expect.stringMatching(/^never returnedblocked/)]);
  expect(texts("sync culprit")).toEqual(['waits"frame"≥ 3no signal']);
  expect(events.map(({ name }) => name)).toContain("vkWaitSemaphores (never returned)");
});

test("a baseline accepts the findings of an earlier run, and not a new one", async () => {
  const options = { ...HARMLESS, folder: scratch(), args: ["--baseline", "baseline.json"] };
  const old = (p) => signalBackward(p, p.device());
  const first = await run(old, { ...options, args: [...options.args, "--update-baseline"] });
  expect([first.status, first.findings[0].id]).toEqual([0, BACKWARD]);
  const second = await run((p) => {
    submitBackward(p, p.device());
    old(p);
  }, options);
  expect([second.status, ...second.findings.map(({ id }) => id)]).toEqual([1, SUBMITTED_BACKWARD]);
});

test("both pictures of a race draw the memory and the two accesses", async () => {
  const program = (p) =>
    takeTurns(p, [
      () => {},
      (b) => b.submit(b.read, { wait: [[b.t, 0]] }),
      (a) => a.submit(a.write, { signal: [[a.t, 1]] }),
    ]);
  const { outcome, texts, events } = await runWith(["html", "perfetto"], program, { driver: "test", emulate: true });
  const [producer, consumer] = outcome.pids;
  expect(texts("sync access")).toEqual([
    expect.stringMatching(/^reads"picture"/),
    expect.stringMatching(/^writes"picture"/),
  ]);
  expect(texts("arrow access")).toHaveLength(2);
  expect(texts("gap")).toEqual(["no order"]);
  expect(texts("title").join()).toMatch(/vkCmdCopyBuffer.*vkCmdFillBuffer/);

  const accesses = events.filter(({ cat }) => cat === "access");
  expect(accesses.map(({ name, pid }) => [name.split(" ")[0], pid])).toEqual([
    ["reads", consumer],
    ["writes", producer],
  ]);
  const tracks = accesses.map(
    ({ tid }) => events.find((each) => each.name === "thread_name" && each.tid === tid).args.name,
  );
  expect(tracks).toEqual([expect.stringContaining("VkDeviceMemory"), expect.stringContaining("VkDeviceMemory")]);
  expect(events.filter(({ name }) => name === "no order").map(({ ph, tid }) => [ph, tid])).toEqual([
    ["s", accesses[0].tid],
    ["f", accesses[1].tid],
  ]);
});
