import { rmSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { BACKWARD, faulty, HOUSE_RULE, leaky, stuck } from "./programs.ts";
import { eventually, Sandbox } from "./sandbox.ts";

const FORMATS = ["html", "json", "junit", "perfetto", "record", "sarif"];

test.each(["flags", "variables"])("every output is written from %s, and nothing else is left", async (source) => {
  const box = new Sandbox();
  const flags = [...FORMATS.flatMap((format) => [`--${format}`, `out.${format}`]), "--github-annotations"];
  const program = box.program(faulty);
  const { stderr } = await (source === "flags" ? box.cli(["run", ...flags, ...program]) : box.underEnv(flags, program));
  expect(box.files()).toEqual(FORMATS.map((format) => `out.${format}`));
  expect(box.files(box.temporary)).toEqual([]);
  for (const format of ["html", "json", "junit", "perfetto", "sarif"]) {
    expect(box.read(`out.${format}`), format).toContain(BACKWARD);
  }
  expect(stderr).toMatch(new RegExp(`^::error .*${BACKWARD}`, "m"));

  const again = await box.cli(["check", "out.record", "--json", "again.json"], { env: { VK_DRIVER_FILES: "none" } });
  expect(again).toMatchObject({ status: 1, stderr: expect.stringContaining(`Validation Error: [ ${BACKWARD} ]`) });
  expect(box.report("again.json")).toEqual(box.report("out.json"));
});

test("`check` takes other options than the run had, and writes no log that the trace names", async () => {
  const box = new Sandbox();
  const program = box.program((p) => {
    faulty(p);
    const d = p.device();
    d.wait(d.timeline(1), 1);
  });
  await box.cli(["run", "--record", "trace", ...program], { env: { VK_INTERLOCK_LOG_FILENAME: "run.log" } });
  rmSync(box.path("run.log"));
  box.write("house.ts", HOUSE_RULE);
  await box.cli(["check", "trace", "--ignore", BACKWARD, "--rules", "house.ts", "--json", "report.json"]);
  expect(box.ids()).toEqual(["HOUSE-bounded-wait"]);
  expect(box.files()).toEqual(["house.ts", "report.json", "trace"]);
});

test("`-` is standard output", async () => {
  const box = new Sandbox();
  const { stdout } = await box.cli(["run", "--json", "-", "--", ...box.program(faulty)]);
  expect(JSON.parse(stdout).findings).toMatchObject([{ id: BACKWARD }]);
});

test("a full disk loses one output, and the others say so", async () => {
  const box = new Sandbox();
  const flags = ["--fail-on", "never", "--json", "/dev/full", "--junit", "junit.xml"];
  const { status, stderr } = await box.cli(["run", ...flags, ...box.program(faulty)]);
  expect(stderr).toContain('Cannot write "/dev/full": the disk is full');
  expect(box.read("junit.xml")).toContain("the disk is full");
  expect(status).toBe(2);
});

test("a killed checker leaves the earlier report, and a trace that is read up to the cut", async () => {
  const box = new Sandbox();
  box.write("report.json", "earlier");
  const program = box.program((p) => {
    faulty(p);
    stuck(p);
  });
  const { child, exit } = box.startCli(["run", "--json", "report.json", "--record", "trace", ...program], {
    detached: true,
  });
  await box.asleep(await box.shown(program, "waiting"));
  await eventually(() => expect(box.read("trace")).toContain("never signalled"));
  process.kill(-Number(child.pid), "SIGKILL");
  await exit;
  expect(box.files()).toEqual(["report.json", "trace"]);
  expect(box.read("report.json")).toBe("earlier");
  await box.cli(["check", "trace", "--json", "report.json"]);
  expect(box.report()).toMatchObject({ complete: false, findings: [{ id: BACKWARD }] });
});

test("a baseline accepts today's findings, and new ones fail", async () => {
  const box = new Sandbox();
  const baseline = ["run", "--baseline", "accepted.json", "--fail-on", "warning"];
  expect((await box.cli([...baseline, "--update-baseline", ...box.program(faulty)])).status).toBe(0);
  expect((await box.cli([...baseline, ...box.program(faulty)])).status).toBe(0);
  expect((await box.cli([...baseline, ...box.program(leaky)])).status).toBe(1);

  const { ino } = statSync(box.path("accepted.json"));
  expect((await box.cli([...baseline, "--update-baseline", "true"])).stderr).toContain("does not update");
  expect(statSync(box.path("accepted.json")).ino).toBe(ino);
});
