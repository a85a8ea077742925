import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { wellKnownAddress } from "../../../lib/capture/channel.ts";
import { scope } from "../../../lib/generated/scope.ts";
import { packageRoot } from "../../../lib/install/paths.ts";
import { flagOf, optionNames, variableOf } from "../../../lib/session/options.ts";
import { BACKWARD, clean, faulty } from "./programs.ts";
import { eventually, Sandbox } from "./sandbox.ts";

test("`rules` accounts for the whole scope", async () => {
  const box = new Sandbox();
  const rules: { id: string; status: string; reason?: string }[] = JSON.parse(
    (await box.cli(["rules", "--json"])).stdout,
  );
  const ids = rules.map(({ id }) => id);
  expect(scope.filter(({ id }) => !ids.includes(id))).toEqual([]);
  expect(rules.filter(({ status, reason }) => status !== "checked" && !(status === "unobservable" && reason))).toEqual(
    [],
  );
  expect((await box.cli(["rules"])).stdout).toMatch(new RegExp(`^checked +${BACKWARD}  \\S`, "m"));
});

test.each([BACKWARD, BACKWARD.toLowerCase(), "03258"])("`explain %s` gives the fix and the link", async (word) => {
  const { status, stdout } = await new Sandbox().cli(["explain", word]);
  expect(stdout).toMatch(new RegExp(`^${BACKWARD}\n.*Fix: +\\S.*Rule: +https://`, "s"));
  expect(status).toBe(0);
});

test("the help and the manual name every command and option", async () => {
  const box = new Sandbox();
  const manual = readFileSync(join(packageRoot, "docs", "command-line.md"), "utf8");
  const commands = (await box.cli(["--help"])).stdout.match(/(?<=^ {2})(?!help)[a-z]+/gm) ?? [];
  expect(commands).toContain("doctor");
  for (const command of commands) expect(manual).toContain(`| \`${command}`);
  const help = await box.cli(["run", "--help"]);
  expect(help.status).toBe(0);
  for (const name of optionNames) {
    expect(help.stdout).toContain(flagOf(name));
    expect(manual).toMatch(new RegExp(`\`${flagOf(name)}.*\`${variableOf(name)}\``));
  }
});

test("`watch` joins programs that are started separately, and reports at Ctrl-C", async () => {
  const box = new Sandbox();
  const channel = ["--channel", basename(box.root)];
  const { child, output, exit } = box.startCli(["watch", ...channel, "--json", "report.json"]);
  try {
    await eventually(() => expect(output.stderr).toContain("VK_INTERLOCK_CHANNEL"));
    const printed = output.stderr.match(/^export .*$/gm)?.join("\n");
    await box.exec(["sh", "-c", `${printed}\nexec "$@"`, "sh", ...box.program(clean)]);
    expect(await box.underEnv(channel, box.program(faulty))).toMatchObject({ status: 0, stderr: "" });
    await eventually(() => expect(output.stderr).toContain(BACKWARD));
    expect(await box.cli(["watch", ...channel])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Another checker"),
    });
  } finally {
    child.kill("SIGINT");
  }
  expect((await exit).status).toBe(1);
  expect(box.report()).toMatchObject({ complete: true, processes: [{}, {}], findings: [{ id: BACKWARD }] });
  expect(box.files(box.temporary)).toEqual([]);
});

test("`env --watch` names this user's usual address", async () => {
  const { stdout } = await new Sandbox().underEnv(["--watch"], ["printenv", "VK_INTERLOCK_CHANNEL"]);
  expect(stdout).toBe(`${wellKnownAddress()}\n`);
});

describe("doctor", () => {
  test("lists the extensions and proves a catch, whatever the user has muted", async () => {
    const box = new Sandbox();
    const env = { VK_INTERLOCK_JSON: "report.json", VK_INTERLOCK_MESSAGE_ID_FILTER: "VUID-vkQueueSubmit-fence-00063" };
    const { status, stdout } = await box.cli(["doctor"], { env });
    expect(stdout).toMatch(/^ok +Device (SwiftShader|vk-interlock test device)/m);
    expect(stdout).toMatch(/VK_KHR_timeline_semaphore +yes\n.*OPAQUE_WIN32 +with --emulate/s);
    expect(stdout).toMatch(/^ok +`run` catches a known fault.*\nok +The layer starts its own checker/m);
    expect(status).toBe(0);
    expect(box.files()).toEqual([]);
  });

  test.each([
    [{ VK_DRIVER_FILES: "none.json" }, /no working driver where VK_DRIVER_FILES points/],
    [{ VK_INTERLOCK_NODE: "/no/node" }, /missed the fault.*VK_INTERLOCK_NODE/],
  ])("fails with the remedy for %j", async (env, message) => {
    const { status, stdout } = await new Sandbox().cli(["doctor"], { env });
    expect(stdout.match(/^FAIL .*/m)?.[0]).toMatch(message);
    expect(status).toBe(2);
  });
});
