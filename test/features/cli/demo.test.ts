import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { Sandbox } from "./sandbox.ts";

/** Handles, process ids and the checkout's place differ from run to run. */
function general(text: string): string {
  return text.replace(/(?<!= )0x[0-9a-f]+|(?<=process |thread )\d+|[^\s(]*(?=examples\/demo)/g, "");
}

test("`npm run demo` shows the README's finding, the other mistakes, and a clean run after each program", async () => {
  const env = { VK_DRIVER_FILES: undefined, VK_ICD_FILENAMES: undefined };
  const command = ["sh", "-c", 'cd "$1" && npm run demo 2>&1', "sh", packageRoot] as const;
  const { status, stdout } = await new Sandbox().exec([...command], { env });
  const [, race = "", raceMended = "", faulty = "", mended = ""] = stdout.split(/^\$ vk-interlock .*$/m);
  const shown = readFileSync(join(packageRoot, "README.md"), "utf8").match(/^Validation Error.*?(?=^```)/ms)?.[0];
  // The README wraps the message, and puts a line of dots where it leaves something out.
  const words = (text: string) => general(text).replace(/\s+/g, " ").trim();
  for (const part of `${shown}`.split(/^ *…$/m)) expect(words(race)).toContain(words(part));
  expect(race.match(/(?<=^Validation \w+: \[ )\S+/gm)).toEqual(["RACE-read-write"]);
  expect(faulty.match(/(?<=^Validation Error: \[ \S+-)\d+/gm)).toEqual(["03262", "03242"]);
  for (const output of [raceMended, mended]) {
    expect(output).toContain("encoded 3 frames");
    expect(output).not.toContain("Validation");
  }
  expect(status).toBe(0);
});
