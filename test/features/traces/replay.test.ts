import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { readTrace, TraceError } from "../../../lib/capture/trace.ts";
import { checkTrace, type Report } from "../../../lib/index.ts";
import { keepBusy, sharing } from "../../findings/hangs/programs.ts";
import { type Body, commandPath, FD, launch, OPAQUE_FD, type RunOptions, run, start } from "../../support/index.ts";
import { piecesOf } from "./pieces.ts";

const BACKWARD = "VUID-VkSemaphoreSignalInfo-value-03258";
const CUT = "The trace was cut off, and has been checked up to the cut.";

const root = mkdtempSync(join(tmpdir(), "traces-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

let files = 0;
function newFile(bytes?: Uint8Array | string): string {
  const path = join(root, `${++files}.trace`);
  if (bytes !== undefined) writeFileSync(path, bytes);
  return path;
}

async function record(body: Body, options: RunOptions = {}) {
  const path = newFile();
  const args = ["--record", path, ...(options.args ?? [])];
  return { path, live: await run(body, { driver: "test", emulate: true, ...options, args }) };
}

/** The command, in an environment with no driver, no layer and no symbolizer. */
async function check(path: string, ...args: string[]) {
  const json = `${newFile()}.json`;
  const command = [process.execPath, commandPath(), "check", "--json", json, ...args, path] as const;
  const exit = await launch({ command, env: { VK_DRIVER_FILES: json, VK_ICD_FILENAMES: json, PATH: root } }, root).exit;
  return { ...exit, report: (): Report => JSON.parse(readFileSync(json, "utf8")) };
}

const idsOf = ({ findings }: Pick<Report, "findings">) => findings.map(({ id }) => id);

/** Faults in two processes, a repeat, and a leak. */
const eventful: Body = (p) => {
  const signalled = p.pipe();
  sharing(p, {
    child(d, ping) {
      d.signal(ping, 5);
      signalled.send();
      d.queue.submit({ fence: d.fence({ signaled: true, name: "größe" }) });
    },
    parent(d, ping, pong) {
      signalled.receive();
      p.repeat(3, () => d.signal(ping, 4));
      d.semaphores.exportFd(pong);
    },
  });
};

describe.concurrent("a trace gives the report of its run", () => {
  test.for(["block", "stream"] as const)(
    "with faults and leaks in two processes, in %s mode",
    async (mode, { expect }) => {
      const { path, live } = await record(eventful, { mode, args: ["--stacks"] });
      expect(idsOf(live).sort()).toEqual(["LEAK-descriptor", BACKWARD, "VUID-vkQueueSubmit-fence-00063"]);
      const again = await check(path);
      expect(again.report()).toEqual(live.report);
      expect(again.status).toBe(1);
      expect(again.stderr).toContain(`Validation Error: [ ${BACKWARD} ]`);
    },
  );

  test("with a hang, by the timeout and the action of the live check", async ({ expect }) => {
    const body: Body = (p) => {
      const d = p.device(FD);
      const t = d.timeline(0, { exportable: OPAQUE_FD });
      d.semaphores.exportFd(t);
      d.wait(t, 1);
    };
    const { path, live } = await record(body, { args: ["--hang-timeout", "0.3", "--on-hang", "kill"] });
    expect(live.findings).toMatchObject([{ id: "HANG-outside", severity: "error" }]);
    expect((await check(path)).report()).toEqual(live.report);
    expect((await checkTrace(path, { hangTimeout: 1000 })).findings).toEqual([]);
  });

  test("that is clean, or incomplete", async ({ expect }) => {
    const clean = await record((p) => p.device());
    expect(await checkTrace(clean.path)).toMatchObject({ ...clean.live.report, complete: true, exitCode: 0 });
    const unchecked = await record(() => {});
    expect(await checkTrace(unchecked.path)).toMatchObject({ ...unchecked.live.report, complete: false, exitCode: 2 });
  });

  test("up to the moment at which its checker was killed", async ({ expect }) => {
    const path = newFile();
    const running = start(
      (p) => {
        const d = p.device();
        d.signal(d.timeline(5), 4);
        keepBusy(p, d, d.timeline(), 20);
        p.show("recorded");
        p.awaitInput();
      },
      { driver: "test", mode: "block", input: true, args: ["--record", path] },
    );
    await running.shown("recorded");
    await vi.waitFor(async () => expect(idsOf(await checkTrace(path))).toEqual([BACKWARD]), 60_000);
    // The other way round, the program could end and the trace be completed before the kill.
    running.child.kill("SIGKILL");
    running.child.stdin?.write(Buffer.alloc(7));
    await Promise.allSettled([running.outcome]);
    expect(await checkTrace(path)).toMatchObject({ complete: false, reasons: [CUT], findings: [{ id: BACKWARD }] });
  });
});

describe("a trace that is not whole", () => {
  let whole: Buffer;
  let kinds: string[];
  const kindsIn = (path: string) => [...readTrace(path)].map(({ kind }) => kind);
  beforeAll(async () => {
    const { path } = await record(
      (p) => {
        const d = p.device();
        d.signal(d.timeline(5), 4);
      },
      { mode: "block", emulate: false },
    );
    whole = readFileSync(path);
    kinds = kindsIn(path);
  });

  test("is read up to a cut at any byte, and says so", async () => {
    const path = newFile(whole);
    const found = new Set<string>();
    for (let size = whole.length - 1, last = kinds.length; size > 0; size--) {
      truncateSync(path, size);
      const read = kindsIn(path);
      expect(read).toEqual(kinds.slice(0, read.length));
      expect(last - read.length).toBeLessThanOrEqual(1);
      // Cuts within one chunk leave the same chunks to check.
      if (read.length === last && size > 12) continue;
      last = read.length;
      const result = await checkTrace(path);
      expect(result, `cut at ${size}`).toMatchObject({ complete: false, reasons: [CUT] });
      found.add(`${idsOf(result)} ${result.exitCode}`);
    }
    expect([...found]).toEqual([`${BACKWARD} 1`, " 2"]);
  });

  test("is refused if any byte has changed", () => {
    const path = newFile();
    for (let i = 0; i < whole.length; i++) {
      writeFileSync(
        path,
        whole.map((byte, k) => (k === i ? byte ^ (1 << (i % 8)) : byte)),
      );
      expect(() => kindsIn(path), `byte ${i}`).toThrow(TraceError);
    }
  });

  test("is refused if a whole chunk is lost, repeated or out of its place", () => {
    const [header, ...chunks] = piecesOf(whole);
    expect(chunks.length).toBeGreaterThan(4);
    for (let i = 0; i < chunks.length - 1; i++) {
      const [before, one, next, after] = [chunks.slice(0, i), chunks[i], chunks[i + 1], chunks.slice(i + 2)];
      for (const middle of [[next], [one, one, next], [next, one]]) {
        const path = newFile(Buffer.concat([header, ...before, ...middle, ...after]));
        expect(() => kindsIn(path), `chunk ${i}`).toThrow(/is damaged at byte/);
      }
    }
  });

  const edited = (at: number, byte: number) => newFile(whole.map((each, i) => (i === at ? byte : each)));
  const refusals: [string, () => string, RegExp][] = [
    ["damaged", () => edited(whole.length - 1, 0), /is damaged at byte \d+\. Copy or record it again/],
    ["two in one", () => newFile(Buffer.concat([whole, whole])), /is damaged at byte/],
    ["foreign", () => newFile('{"version": 1, "findings": []}'), /is not a vk-interlock trace/],
    [
      "copied as text",
      () => newFile(Buffer.from(whole.toString("latin1").replaceAll("\r\n", "\n"), "latin1")),
      /copied as binary/,
    ],
    ["empty", () => newFile(""), /is empty/],
    ["newer", () => edited(8, 3), /has trace format 3, but this version reads formats up to 2\. Use a newer/],
    ["missing", () => newFile(), /there is no such file/],
    ["a folder", () => root, /is not a file/],
  ];
  test.for(refusals)("gets a clear refusal: %s", async ([, file, message]) => {
    await expect(checkTrace(file())).rejects.toThrow(message);
  });

  test("is refused by the command with status 2, one line and no finding", async () => {
    const { status, stderr } = await check(edited(whole.length - 1, 0));
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(/^vk-interlock: .*is damaged.*\n$/),
    });
  });
});
