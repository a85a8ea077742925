import { describe, expect, test } from "vitest";
import { BACKWARD, clean, faulty, HOUSE_RULE, leaky, stuck } from "./programs.ts";
import { Sandbox } from "./sandbox.ts";

const ESCAPE = "\u001b[";

describe("exit status", () => {
  test("a fault gives 1, and is printed once with its count, on standard error and without colour", async () => {
    const box = new Sandbox();
    const { status, stdout, stderr } = await box.cli(["run", "--json", "report.json", "--", ...box.program(faulty)]);
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr.match(/^Validation Error: \[ \S+ \] \| MessageID = 0x/gm)).toHaveLength(1);
    expect(stderr).toContain(`3x ${BACKWARD}`);
    expect(stderr).not.toContain(ESCAPE);
    expect(box.report()).toMatchObject({ version: 1, complete: true, findings: [{ id: BACKWARD, count: 3 }] });
  });

  test.each([
    ["a clean program", clean, [], 7],
    ["an error", faulty, [], 1],
    ["an error with --fail-on never", faulty, ["--fail-on", "never"], 7],
    ["an ignored error", faulty, ["--ignore", BACKWARD], 7],
    ["an error ignored by its number", faulty, ["--ignore", "03258", "--ignore", "03242"], 7],
    ["a warning", leaky, [], 7],
    ["a warning with --fail-on warning", leaky, ["--fail-on=warning"], 1],
  ])("%s, in a child of a command that exits with 7", async (_, body, flags, expected) => {
    const box = new Sandbox();
    const { status, stderr } = await box.cli(["run", ...flags, "sh", "-c", '"$@"; exit 7', "sh", ...box.program(body)]);
    expect(status, stderr).toBe(expected);
  });

  test("a fatal signal gives 128 plus its number", async () => {
    const box = new Sandbox();
    const program = box.program((p) => {
      clean(p);
      p.abort();
    });
    const { status, stderr } = await box.cli(["run", "--", ...program]);
    expect(status).toBe(134);
    expect(stderr).toContain("was ended by SIGABRT");
  });

  test("a run in which no process loaded the layer gives 2, even with --fail-on never", async () => {
    const box = new Sandbox();
    const { status, stderr } = await box.cli(["run", "--fail-on", "never", "--json", "report.json", "--", "true"]);
    expect(status).toBe(2);
    expect(stderr).toContain("incomplete");
    expect(box.report()).toMatchObject({ complete: false, processes: [] });
  });

  test("a program that fails with no device is pointed to --emulate, and one that had a device is not", async () => {
    const box = new Sandbox();
    const failing = (body) => box.cli(["run", "sh", "-c", '"$@"; exit 7', "sh", ...box.program(body)]);
    expect((await failing((p) => p.instance())).stderr).toContain("add --emulate");
    expect((await failing(clean)).stderr).not.toContain("--emulate");
  });

  test("--on-hang kill ends a stuck program, and gives 1", async () => {
    const box = new Sandbox();
    const { status, stderr } = await box.cli(["run", "--on-hang=kill", "--hang-timeout=0.3", ...box.program(stuck)]);
    expect(status).toBe(1);
    expect(stderr).toContain("[ HANG-");
  });
});

test("the program gets its arguments, its input and its own layers as they were", async () => {
  const box = new Sandbox();
  const script = 'cat; printf "<%s>" "$@" "$VK_INSTANCE_LAYERS" "$VK_LAYER_PATH"';
  const env = { VK_INSTANCE_LAYERS: "VK_LAYER_mine", VK_LAYER_PATH: "/my/layers" };
  const { stdout } = await box.cli(["run", "--", "sh", "-c", script, "sh", "--json", "a b", "--", ""], {
    env,
    input: "typed",
  });
  expect(stdout).toMatch(/^typed<--json><a b><--><><VK_LAYER_INTERLOCK_validation:VK_LAYER_mine><.+:\/my\/layers:.+>$/);
});

test("a terminal gets colour", async () => {
  const box = new Sandbox();
  const line = [process.execPath, box.command, "run", ...box.program(faulty)].map((word) => `'${word}'`).join(" ");
  const { stdout } = await box.exec(["script", "--quiet", "--command", line, "/dev/null"], { env: { TERM: "xterm" } });
  expect(stdout).toContain(`${ESCAPE}31mValidation Error`);
});

test("a variable stands for a flag, and the flag beats it", async () => {
  const box = new Sandbox();
  const env = { VK_INTERLOCK_JSON: "variable.json", VK_INTERLOCK_FAIL_ON: "never" };
  const { status } = await box.cli(["run", "--json", "flag.json", "--", ...box.program(faulty)], { env });
  expect(status).toBe(0);
  expect(box.files()).toEqual(["flag.json"]);
});

test("a rules file in TypeScript needs no build step and no node_modules", async () => {
  const box = new Sandbox();
  box.write("house.ts", HOUSE_RULE);
  const { status } = await box.cli(["run", "--rules", "house.ts", "--json", "report.json", ...box.program(clean)]);
  expect(status).toBe(1);
  expect(box.report().findings).toMatchObject([{ id: "HOUSE-bounded-wait", location: "timeout" }]);
  expect(box.files()).toEqual(["house.ts", "report.json"]);
});

describe("a process that outlives the command", () => {
  const inBackground = (box: Sandbox, tail: (p: Parameters<typeof faulty>[0]) => void) => {
    const program = box.program((p) => {
      p.device();
      p.show("attached", p.processId());
      tail(p);
    });
    const script = '"$@" >/dev/null 2>&1 & until grep -qs attached "$3"; do sleep 0.05; done';
    return { program, command: ["sh", "-c", script, "sh", ...program] };
  };

  test("is waited for", async () => {
    const box = new Sandbox();
    const { command } = inBackground(box, (p) => {
      p.sleep(500);
      faulty(p);
    });
    expect((await box.cli(["run", "--", ...command])).status).toBe(1);
  });

  test("makes the check incomplete after --linger", async () => {
    const box = new Sandbox();
    const { program, command } = inBackground(box, (p) => p.sleep(100_000));
    const { status, stderr } = await box.cli(["run", "--linger", "0.1", "--", ...command]);
    process.kill(Number(await box.shown(program, "attached")));
    expect(status).toBe(2);
    expect(stderr).toContain("incomplete");
  });
});
