/** A report says what it leaves out, and what the run held. */
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { messageIdNumber } from "../../../lib/report/message-id.ts";
import { catalog } from "../../../lib/rules/catalog.ts";
import { findRule } from "../../../lib/session/rule-ids.ts";
import { knownVariables } from "../../../lib/session/variables.ts";
import { logged } from "../settings/programs.ts";
import { BACKWARD, clean, faulty, leaky } from "./programs.ts";
import { Sandbox } from "./sandbox.ts";

const MESSAGE_ID = `0x${messageIdNumber(BACKWARD).toString(16)}`;
const FILES = ["json", "sarif", "junit", "html"].map((format) => [`--${format}`, `report.${format}`]);

describe("hidden findings", () => {
  test("are counted in the summary and in every report", async () => {
    const box = new Sandbox();
    const flags = ["--ignore", MESSAGE_ID, "--github-annotations", ...FILES.flat()];
    const { status, stderr } = await box.cli(["run", ...flags, "--", ...box.program(faulty)]);
    const line = `1 finding ignored by --ignore: ${BACKWARD}`;
    expect(status).toBe(0);
    expect(stderr).toContain("no findings (1 hidden) in");
    expect(stderr).toContain(`  hidden: ${line}`);
    expect(stderr).toContain(`::${line}`);
    for (const [, file] of FILES.slice(1)) expect(box.read(file)).toContain(line);
    expect(box.report()).toMatchObject({
      findings: [],
      hidden: [{ by: "ignore", id: BACKWARD, severity: "error", findings: 1, count: 3 }],
    });
  });

  test("name the line or the variable that hid them", async () => {
    const box = new Sandbox();
    box.write("vk_layer_settings.txt", `# Muted.\nkhronos_validation.message_id_filter = ${BACKWARD}\n`);
    const program = box.program((p) => {
      faulty(p);
      leaky(p);
    });
    const { stderr } = await box.cli(["run", "--", ...program], { env: { VK_INTERLOCK_REPORT_FLAGS: "error" } });
    expect(stderr).toContain("no findings (2 hidden) in");
    expect(stderr).toContain(`by message_id_filter (${box.path("vk_layer_settings.txt")}:2): ${BACKWARD}`);
    expect(stderr).toContain("1 finding filtered out by report_flags (VK_INTERLOCK_REPORT_FLAGS): LEAK-fence");
  });

  test("of a baseline come with its entries that match nothing, unless the check is incomplete", async () => {
    const box = new Sandbox();
    const entries = [{ id: BACKWARD }, { id: "LEAK-fence", function: "vkDestroyDevice" }, { id: BACKWARD }];
    box.write("known.json", `{ "version": 1, "findings": [\n${entries.map((e) => JSON.stringify(e)).join(",\n")}] }`);
    const run = ["run", "--baseline", "known.json", "--json", "report.json", "--"];
    const { status, stderr } = await box.cli([...run, ...box.program(faulty)]);
    expect(status).toBe(0);
    expect(stderr).toContain(`1 finding accepted by the baseline "known.json": ${BACKWARD}`);
    expect(stderr).toContain("known.json:3: no finding of this run matches LEAK-fence in vkDestroyDevice()");
    expect(box.report()).toMatchObject({
      hidden: [{ by: "baseline", source: "known.json", findings: 1, count: 3 }],
      unmatchedBaseline: [{ path: "known.json", line: 3, id: "LEAK-fence" }],
    });
    expect((await box.cli([...run, "true"])).stderr).not.toContain("LEAK-fence");
  });
});

test("a finding that only a callback heard is printed at the end, and no other is printed twice", async () => {
  const box = new Sandbox();
  const program = box.program((p) => {
    leaky(p);
    const d = p.device();
    const messenger = d.instance.messenger();
    d.signal(d.timeline(5, { name: "heard" }), 5);
    d.instance.destroy(messenger);
  });
  const { stderr } = await box.cli(["run", "--", ...program]);
  const [before, after] = stderr.split("Only the program's debug callback was given this finding:");
  expect([logged(before), logged(after)]).toEqual([["LEAK-fence"], [BACKWARD]]);
  expect(after).toMatch(/"heard".*Fix:.*1 error, 1 warning/s);
});

test("reports that were written before another failed say that the check is incomplete", async () => {
  const box = new Sandbox();
  const flags = ["--json", "report.json", "--sarif", "-", "--junit", "report.xml", "--html", "gone/page.html"];
  await box.exec(["mkdir", "gone"]);
  const { status, stdout } = await box.cli([
    "run",
    ...flags,
    "--",
    "sh",
    "-c",
    'rmdir gone; "$@"',
    "sh",
    ...box.program(clean),
  ]);
  expect(status).toBe(2);
  expect(box.report()).toMatchObject({ complete: false, reasons: [expect.stringContaining("gone/page.html")] });
  expect(box.read("report.xml")).toContain('type="incomplete"');
  expect(JSON.parse(stdout).runs[0].invocations[0].executionSuccessful).toBe(false);
  expect(box.files()).toEqual(["report.json", "report.xml"]);
});

describe("slips", () => {
  test.each([
    ["wrapper", 'exec "$@"', 0o755],
    ["script", "#!/bin/sh", 0o644],
    ["library.so", "\x7fELF", 0o644],
    ["wrapper.cmd", "@echo off", 0o644],
  ])("a report does not replace the program %s", async (name, content, mode) => {
    const box = new Sandbox();
    box.write(name, content);
    chmodSync(box.path(name), mode);
    const { status, stderr } = await box.cli(["run", "--json", `./${name}`, "true"]);
    expect(stderr).toContain(`Cannot write "./${name}": it is a program`);
    expect([status, box.read(name)]).toEqual([2, content]);
  });

  test("nor does the log; `warn` is a severity; a misspelt variable is named once", async () => {
    const box = new Sandbox();
    box.write("app", "#!/bin/sh");
    const env = { VK_INTERLOCK_LOG_FILENAME: "app", VK_INTERLOCK_HTLM: "page.html", VK_INTERLOCK_STACK: "1" };
    const { status, stderr } = await box.cli(["run", "--fail-on", "warn", "--", ...box.program(leaky)], { env });
    expect([status, box.read("app"), logged(stderr)]).toEqual([1, "#!/bin/sh", ["LEAK-fence"]]);
    expect(stderr).toMatch(/VK_INTERLOCK_HTLM is not a variable.*Did you mean VK_INTERLOCK_HTML\?/);
    expect(stderr.match(/VK_INTERLOCK_(HTLM|STACK)\b/g)).toHaveLength(2);
  });

  test("`explain` takes a MessageID", async () => {
    expect((await new Sandbox().cli(["explain", MESSAGE_ID])).stdout).toContain(BACKWARD);
    const signed = String(messageIdNumber(BACKWARD) | 0);
    for (const word of [signed, `MessageID = ${MESSAGE_ID}`]) expect(findRule(word, catalog).id).toBe(BACKWARD);
  });

  test.each([
    ["VUID-vkCmdDraw-None-02699", /not among the rules.*Khronos validation layer's to check\.$/],
    [BACKWARD.replace("03258", "03299"), /Khronos validation layer's to check\.$/],
    ["VUID-VkSamplerCreateInfo-sType-sType", /Khronos validation layer's to check\.$/],
    ["VUID-vkDestroyDevice-device-05137", /LEAK-semaphore/],
    ["UNASSIGNED-Threading-MultipleThreads-Write", /INTERLOCK-external-sync/],
    ["SYNC-HAZARD-WRITE-AFTER-READ", /RACE-read-write/],
    ["0x1234abcd", /No rule of vk-interlock has the MessageID/],
  ])("%s is no rule of ours, and none is guessed", (word, message) => {
    expect(() => findRule(word, catalog)).toThrow(message);
  });

  test("every variable that the product reads is known", () => {
    const used = ["native", "lib"].flatMap((folder) =>
      readdirSync(join(packageRoot, folder), { recursive: true, encoding: "utf8" })
        .filter((name) => /\.(cpp|h|ts)$/.test(name))
        .flatMap(
          (name) => readFileSync(join(packageRoot, folder, name), "utf8").match(/\bVK_INTERLOCK_\w*[A-Z\d]\b/g) ?? [],
        ),
    );
    expect(used).toContain("VK_INTERLOCK_CHANNEL");
    expect([...new Set(used)].filter((name) => !knownVariables.includes(name))).toEqual([]);
  });

  test("only the page that is made from the catalogue counts the rules", () => {
    const pages = ["README.md", ...readdirSync(join(packageRoot, "docs")).map((name) => `docs/${name}`)];
    const counting = pages
      .filter((name) => name.endsWith(".md") && name !== "docs/rules.md")
      .filter((name) => /\b\d{3}\s+([\w-]+\s+)?rules\b/.test(readFileSync(join(packageRoot, name), "utf8")));
    expect(counting).toEqual([]);
  });
});
