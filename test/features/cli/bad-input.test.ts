import { mkdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { BACKWARD, clean, HOUSE_RULE } from "./programs.ts";
import { Sandbox } from "./sandbox.ts";

const FILES = {
  "report.json": "earlier",
  "plain.txt": "text",
  "broken.ts": "export const = ;",
  "none.ts": "export const answer = 42;",
  "twin.ts": HOUSE_RULE.replace("HOUSE-bounded-wait", BACKWARD),
};
const TOUCH = ["--", "touch", "ran"];

test.each<[string[], RegExp]>([
  [[], /Usage: vk-interlock/],
  [["rnu"], /unknown command 'rnu'\n\(Did you mean run\?\)/],
  [["./app", "--fast"], /"\.\/app" is not a command.*vk-interlock run -- \.\/app/],
  [["vkcube"], /vk-interlock run -- vkcube/],
  [["run"], /no command to run.*run -- \.\/app/],
  [["run", "--json", "report.json", "--", "no-such-program"], /"no-such-program": it is not on PATH/],
  [["run", "--record", "report.json", "--", "./missing"], /no such file/],
  [["run", "--", "plain.txt"], /Did you mean \.\/plain\.txt\?/],
  [["run", "--", "./plain.txt"], /not an executable file/],
  [["run", "--emulat", ...TOUCH], /unknown option '--emulat'\n\(Did you mean --emulate\?\)/],
  [["run", "--mode", "fast", ...TOUCH], /--mode is "fast", but must be one of auto, block, stream/],
  [["run", "--hang-timeout", "soon", ...TOUCH], /number of seconds/],
  [["run", "--json", ...TOUCH], /--json needs a value/],
  [["run", "--ignore", BACKWARD.replace("Info", "Inf"), ...TOUCH], new RegExp(`Did you mean ${BACKWARD}\\?`)],
  [["run", "--json", "report.json", "--html", "no/page.html", ...TOUCH], /"no\/page.html": its directory does not/],
  [["run", "--sarif", ".", ...TOUCH], /it is a directory/],
  [["run", "--json", "report.json", "--junit", "./report.json", ...TOUCH], /--junit and --json both name/],
  [["run", "--rules", "missing.ts", ...TOUCH], /no rules file "missing.ts"/],
  [["run", "--rules", "broken.ts", ...TOUCH], /Cannot load the rules in "broken.ts"/],
  [["run", "--rules", "none.ts", ...TOUCH], /exports no rule/],
  [["run", "--rules", "twin.ts", ...TOUCH], /already has\. Choose another id/],
  [["run", "--baseline", "plain.txt", ...TOUCH], /plain\.txt/],
  [["run", "--update-baseline", ...TOUCH], /Name one with --baseline/],
  [["explain", "VUID-nothing"], /no rule "VUID-nothing".*vk-interlock rules/],
  [["explain", "parameter"], /fits \d+ rules/],
  [["check", "missing.trace"], /missing\.trace/],
  [["check", "plain.txt", "--json", "report.json"], /plain\.txt.*trace/],
  [["check", "plain.txt", "--json", "plain.txt"], /--json and the trace both name/],
  [["env", "--shell", "fish"], /sh, powershell, cmd/],
])("%j is refused before anything runs or changes", async (args, message) => {
  const box = new Sandbox();
  for (const [name, content] of Object.entries(FILES)) box.write(name, content);
  const { status, stdout, stderr } = await box.cli(args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(Object.fromEntries(box.files().map((name) => [name, box.read(name)]))).toEqual(FILES);
  expect(box.files(box.temporary)).toEqual([]);
});

test("a bad variable is named", async () => {
  const { status, stderr } = await new Sandbox().cli(["run", ...TOUCH], { env: { VK_INTERLOCK_ON_HANG: "die" } });
  expect(stderr).toContain('VK_INTERLOCK_ON_HANG is "die", but must be one of report, kill');
  expect(status).toBe(2);
});

test.each(["run", "doctor"])("%s says how to get a loader where there is none", async (command) => {
  const box = new Sandbox();
  // An empty file hides the real library.
  mkdirSync(box.path("lib"));
  box.write("lib/libvulkan.so.1", "");
  const args = command === "run" ? ["run", "--", ...box.program(clean)] : [command];
  const { status, stdout, stderr } = await box.cli(args, { env: { LD_LIBRARY_PATH: box.path("lib") } });
  expect(stdout + stderr).toMatch(/There is no Vulkan loader.*apt-get install libvulkan1/);
  expect(status).toBe(2);
});

test("with no binaries for this machine, commands that need them say how to build, and the others work", async () => {
  const box = new Sandbox();
  rmSync(box.copyPackage(), { recursive: true });
  for (const args of [["run", ...TOUCH], ["env"], ["register"], ["watch"], ["doctor"]]) {
    const { status, stdout, stderr } = await box.cli(args);
    expect(stdout + stderr).toMatch(/not built for linux-.*vk-interlock build/);
    expect(status).toBe(2);
  }
  expect((await box.cli(["explain", "03258"])).status).toBe(0);
  const build = await box.cli(["build"], { env: { PATH: box.folder } });
  expect(build).toMatchObject({ status: 2, stderr: expect.stringContaining("CMake is not on PATH") });
});
