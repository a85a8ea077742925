import { expect, test } from "vitest";
import { stuck } from "./programs.ts";
import { eventually, Sandbox } from "./sandbox.ts";

/** Prints each signal that it gets. It ends after SIGTERM. */
const LISTENER = `
  for (const signal of ["SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"]) process.on(signal, () => console.log(signal));
  process.on("SIGTERM", () => process.exit(0));
  setTimeout(() => {}, 100_000);
  console.log("ready");`;

test.each([
  ["`run` alone", 1],
  ["the whole process group", -1],
])("signals to %s reach the program once each", async (_, sign) => {
  const box = new Sandbox();
  const { child, output, exit } = box.startCli(["run", "--", process.execPath, "-e", LISTENER], { detached: true });
  const signals = ["SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"];
  await eventually(() => expect(output.stdout).toContain("ready"));
  for (const signal of signals) {
    const witness = box.processes("cat");
    process.kill(sign * Number(child.pid), signal);
    await eventually(() => expect(output.stdout).toContain(signal));
    // `run` has handled the signal once it has a new witness.
    await eventually(() => expect(box.processes("cat").filter((pid) => !witness.includes(pid))).toHaveLength(1));
  }
  child.kill("SIGTERM");
  expect((await exit).stdout.trim().split("\n")).toEqual(["ready", ...signals]);
});

test.each([
  ["Ctrl-C", -1, "SIGINT", 130],
  ["SIGTERM", 1, "SIGTERM", 143],
])("%s prints what was waiting, and the report", async (_, sign, signal, expected) => {
  const box = new Sandbox();
  const program = box.program(stuck);
  const flags = ["--json", "report.json", "--hang-timeout", "1000"];
  const { child, exit } = box.startCli(["run", ...flags, "--", ...program], { detached: true });
  await box.asleep(await box.shown(program, "waiting"));
  process.kill(sign * Number(child.pid), signal);
  const { status, stderr } = await exit;
  expect(stderr.match(/vkWaitSemaphores.*"never signalled"/g), stderr).toHaveLength(1);
  expect(status).toBe(expected);
  expect(box.report()).toMatchObject({ complete: true, findings: [] });
  expect(box.files(box.temporary)).toEqual([]);
});
