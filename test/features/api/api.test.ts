import { type ChildProcess, spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { checkTrace, type DecodedCall, run, startChecker, UsageError } from "../../../lib/index.ts";
import { BACKWARD, clean, faulty, stuck } from "../cli/programs.ts";
import { Sandbox } from "../cli/sandbox.ts";

describe("run", () => {
  test("gives the report, the status and the output, and prints nothing", async () => {
    const box = new Sandbox();
    const heard: string[] = [];
    const result = await run("sh", ["-c", 'cat; pwd >&2; "$@"; exit 3', "sh", ...box.program(faulty)], {
      env: box.env,
      cwd: box.folder,
      input: "typed",
      onFinding: ({ id }) => heard.push(id),
    });
    expect(result).toMatchObject({
      status: 3,
      exitCode: 1,
      stdout: "typed",
      stderr: `${box.folder}\n`,
      complete: true,
    });
    expect(result.findings).toMatchObject([{ id: BACKWARD, count: 3 }]);
    expect(heard).toEqual([BACKWARD]);
  });

  test("kills the program when aborted, and says what was waiting", async () => {
    const box = new Sandbox();
    const program = box.program(stuck);
    const abort = new AbortController();
    const result = run(program[0], program.slice(1), { env: box.env, signal: abort.signal, hangTimeout: 1000 });
    await box.asleep(await box.shown(program, "waiting"));
    abort.abort();
    expect(await result).toMatchObject({ signal: "SIGKILL", notices: [expect.stringContaining("never signalled")] });
  });

  test("rejects a bad option or command with a UsageError", async () => {
    await expect(run("true", [], { mode: "fast" as "auto" })).rejects.toThrow(/option mode is "fast"/);
    await expect(run("true", [], { ignore: ["VUID-nothing"] })).rejects.toThrow(UsageError);
    await expect(run("true", [], { cwd: "/no/folder" })).rejects.toThrow(/no folder/);
  });

  test("rejects with what a listener threw", async () => {
    const box = new Sandbox();
    const [command, ...args] = box.program(faulty);
    const onFinding = () => {
      throw new Error("mine");
    };
    await expect(run(command, args, { env: box.env, onFinding })).rejects.toThrow("mine");
  });

  test("leaves no program running when onSpawn throws", async () => {
    let started: ChildProcess | undefined;
    const onSpawn = (program) => {
      started = program;
      throw new Error("mine");
    };
    await expect(run("sleep", ["100"], { onSpawn })).rejects.toThrow("mine");
    expect(started.signalCode).toBe("SIGKILL");
  });
});

test("a checker serves spawnSync in block mode, and streams its findings", async () => {
  const box = new Sandbox();
  const checker = await startChecker({ env: box.env, mode: "block" });
  const spawn = ([command, ...args]: string[]) => spawnSync(`${command}`, args, { env: checker.env, encoding: "utf8" });
  const stream = checker.findings()[Symbol.asyncIterator]();

  expect(spawn(box.program(clean))).toMatchObject({ status: 0, stderr: "" });
  expect(await checker.report()).toMatchObject({ complete: true, processes: [{}], findings: [] });
  const { pid } = spawn(box.program(faulty));
  expect((await stream.next()).value).toMatchObject({ id: BACKWARD, pid });

  const result = await checker.stop();
  expect(result).toMatchObject({ exitCode: 1, processes: [{}, {}], findings: [{ count: 3 }] });
  expect((await stream.next()).done).toBe(true);
  expect(await checker.report()).toBe(result);
});

test("a run and its trace give the same decoded calls", async () => {
  const box = new Sandbox();
  const [command, ...args] = box.program((p) => {
    const d = p.device();
    d.signal(d.timeline(0), 7);
    d.signal(d.timeline(2n ** 63n), 2n ** 63n + 1n);
  });
  const [live, replayed]: [DecodedCall[], DecodedCall[]] = [[], []];
  await run(command, args, { env: box.env, record: box.path("trace"), onCall: (call) => live.push(call) });
  const result = await checkTrace(box.path("trace"), { onCall: (call) => replayed.push(call) });
  expect(live.filter((call) => call.function === "vkSignalSemaphore")).toMatchObject([
    { arguments: { pSignalInfo: { value: 7 } } },
    { arguments: { pSignalInfo: { value: 2n ** 63n + 1n } } },
  ]);
  expect(replayed).toEqual(live);
  expect(result).toMatchObject({ complete: true, exitCode: 0 });
  await expect(checkTrace(box.path("missing"))).rejects.toThrow(UsageError);
});
