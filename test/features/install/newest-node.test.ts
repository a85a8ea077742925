/** What was built for the oldest Node.js has to work on the newest too. */
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { NEWEST_NODE, newestNode } from "../../../scripts/setup/tools.mjs";
import { type Body, commandPath, launch, nativeLauncher, need, run } from "../../support/index.ts";
import { temporaryFolder } from "../emulation/harness.ts";

const node = process.env.TEST_NEWEST_NODE ?? newestNode;
const REWIND = "VUID-VkSemaphoreSignalInfo-value-03258";

const rewind: Body = (p) => {
  const d = p.device();
  d.signal(d.timeline(5), 4);
};

beforeAll(() => {
  need(`Node.js ${NEWEST_NODE} (TEST_NEWEST_NODE may name it)`, existsSync(node));
  const major = execFileSync(node, ["--print", "parseInt(process.versions.node)"], { encoding: "utf8" });
  expect(Number(major)).toBeGreaterThanOrEqual(NEWEST_NODE);
});

test("`run` finds a fault, and `check` finds it again in the trace with a TypeScript rule file", async () => {
  const folder = temporaryFolder();
  const { problems, stderr } = await run(rewind, {
    driver: "test",
    folder,
    args: ["--record", "trace"],
    launcher(...args) {
      const { command, env } = nativeLauncher(...args);
      return { command: [node, ...command.slice(1)], env };
    },
  });
  expect(problems).toEqual([`${REWIND} at pSignalInfo->value`]);
  expect(stderr).not.toMatch(/\(node:\d+\)/);

  const rule =
    'id: "MINE-signal", summary: "A signal.", fix: "None.", on: { vkSignalSemaphore: (_: unknown, { report }) => report("", "Seen.") }';
  writeFileSync(join(folder, "rules.ts"), `export default [{ ${rule} }];`);
  const command = [node, commandPath(), "check", "--rules", "rules.ts", "trace"] as const;
  const replay = await launch({ command, env: process.env }, folder).exit;
  for (const id of [REWIND, "MINE-signal"]) expect(replay.stdout + replay.stderr).toContain(id);
  expect(replay.stderr).not.toMatch(/\(node:\d+\)/);
});

test("the layer starts its own checker on it", async () => {
  const { problems, stderr } = await run(rewind, { driver: "test", checker: "own", env: { VK_INTERLOCK_NODE: node } });
  expect(problems).toEqual([`${REWIND} at pSignalInfo->value`]);
  expect(stderr).not.toMatch(/\(node:\d+\)/);
});
