/** The checker that the layer starts by itself. */
import { expect, test } from "vitest";
import { checkedEnvironment } from "../../../lib/install/environment.ts";
import { BACKWARD, clean, faulty, HOUSE_RULE, stuck } from "../cli/programs.ts";
import { eventually, Sandbox } from "../cli/sandbox.ts";

function withLayer(box: Sandbox, variables: NodeJS.ProcessEnv = {}) {
  return { env: { ...checkedEnvironment({}, box.env), ...variables } };
}

const checkersOf = (box: Sandbox): number[] => box.processes("hosting/own-checker.cjs");

test("a clean program is left in silence, with no process or file behind it", async () => {
  const box = new Sandbox();
  expect(await box.exec(box.program(clean), withLayer(box))).toEqual({ status: 0, stdout: "", stderr: "" });
  expect([...box.files(), ...box.files(box.temporary), ...checkersOf(box)]).toEqual([]);
});

test("variables choose the rules, what is ignored, and stacks", async () => {
  const box = new Sandbox();
  box.write("house.ts", HOUSE_RULE);
  const program = box.program((p) => {
    faulty(p);
    clean(p);
  });
  const env = withLayer(box, {
    VK_INTERLOCK_RULES: "house.ts",
    VK_INTERLOCK_IGNORE: `${BACKWARD}, 03242`,
    VK_INTERLOCK_STACKS: "1",
    VK_INTERLOCK_JSON: "report.json",
  });
  await box.exec(program, env);
  expect(box.report().findings).toMatchObject([{ id: "HOUSE-bounded-wait", stack: expect.any(Array) }]);
});

test.each([
  [faulty, undefined, 0],
  [faulty, "error", 1],
  [faulty, "never", 0],
  [clean, "error", 0],
])("the program's status changes only if VK_INTERLOCK_FAIL_ON asks (%#)", async (body, failOn, expected) => {
  const box = new Sandbox();
  expect((await box.exec(box.program(body), withLayer(box, { VK_INTERLOCK_FAIL_ON: failOn }))).status).toBe(expected);
});

test("VK_INTERLOCK_ON_HANG ends a stuck program", async () => {
  const box = new Sandbox();
  const env = withLayer(box, { VK_INTERLOCK_ON_HANG: "kill", VK_INTERLOCK_HANG_TIMEOUT: "0.3" });
  expect(await box.exec(box.program(stuck), env)).toMatchObject({
    status: 137,
    stderr: expect.stringContaining("[ HANG-"),
  });
});

test("each bad option is named once, and the check goes on without it", async () => {
  const box = new Sandbox();
  const env = withLayer(box, {
    VK_INTERLOCK_HANG_TIMEOUT: "soon",
    VK_INTERLOCK_HTML: "no/page.html",
    VK_INTERLOCK_JUNTI: "report.xml",
    VK_INTERLOCK_RULES: "missing.ts",
    VK_INTERLOCK_IGNORE: "VUID-nothing",
    VK_INTERLOCK_JSON: "report.json",
  });
  const { status, stderr } = await box.exec(box.program(faulty), env);
  for (const word of ["soon", "JUNTI", "no/page.html", "missing.ts", "VUID-nothing"])
    expect(stderr.split(word)).toHaveLength(2);
  expect(status).toBe(0);
  expect(box.ids()).toEqual([BACKWARD]);
});

test("it ends, and names the rule, when a user's rule loops", async () => {
  const box = new Sandbox();
  const loop =
    'require("node:fs").writeFileSync("looping", ""); for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);';
  box.write("house.ts", HOUSE_RULE.replace("if (timeout", `${loop} if (timeout`));
  const env = withLayer(box, { VK_INTERLOCK_RULES: "house.ts", VK_INTERLOCK_JSON: "report.json" });
  const { child, exit } = box.start(box.program(stuck), env);
  await eventually(() => expect(box.files()).toContain("looping"));
  child.kill("SIGKILL");
  expect((await exit).stderr).toContain("The rule HOUSE-bounded-wait has not returned");
  await eventually(() => expect([...box.files(), ...checkersOf(box)]).toEqual(["house.ts", "looping"]));
});

test("it outlasts Ctrl-C, says what was waiting, writes the report and ends", async () => {
  const box = new Sandbox();
  const program = box.program(stuck);
  const env = withLayer(box, { VK_INTERLOCK_JSON: "report.json", VK_INTERLOCK_HANG_TIMEOUT: "1000" });
  const { child, exit } = box.start(program, env);
  await box.asleep(await box.shown(program, "waiting"));
  await eventually(() => expect(box.files()).toEqual([".report.json.lock"]));
  expect(checkersOf(box).map((pid) => process.kill(pid, "SIGINT"))).toEqual([true]);
  child.kill("SIGINT");
  expect((await exit).stderr).toContain('"never signalled"');
  expect(box.report()).toMatchObject({ complete: true, processes: [{ pid: child.pid }] });
  expect([...box.files(), ...box.files(box.temporary), ...checkersOf(box)]).toEqual(["report.json"]);
});

test("programs that run at once do not overwrite each other's reports", async () => {
  const box = new Sandbox();
  const env = withLayer(box, { VK_INTERLOCK_JSON: "report.json", VK_INTERLOCK_JUNIT: "%p.xml" });
  const first = box.start(box.program(stuck), env);
  await eventually(() => expect(box.files()).toEqual([".report.json.lock"]));
  const second = box.start(box.program(faulty), env);
  await second.exit;
  first.child.kill();
  await first.exit;
  const [a, b] = [first.child.pid, second.child.pid];
  expect(box.files()).toEqual([`${a}.xml`, `${b}.xml`, `report.${b}.json`, "report.json"].sort());
  expect(box.ids(`report.${b}.json`)).toEqual([BACKWARD]);
});
