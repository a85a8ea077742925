import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { Sandbox } from "./sandbox.ts";

/** Handles, process ids and the checkout's place differ from run to run. */
function general(text: string): string {
  return text.replace(/(?<!= )0x[0-9a-f]+|(?<=process |thread )\d+|[^\s(]*(?=examples\/demo)/g, "");
}

test("`npm run demo` shows the README's finding, then a clean run", async () => {
  const env = { VK_DRIVER_FILES: undefined, VK_ICD_FILENAMES: undefined };
  const command = ["sh", "-c", 'cd "$1" && npm run demo 2>&1', "sh", packageRoot] as const;
  const { status, stdout } = await new Sandbox().exec([...command], { env });
  const [, faulty = "", mended = ""] = stdout.split(/^\$ vk-interlock .*$/m);
  const shown = readFileSync(join(packageRoot, "README.md"), "utf8").match(/^Validation Error.*?(?=^```)/ms)?.[0];
  expect(general(faulty.replaceAll(`${packageRoot}/`, ""))).toContain(general(`${shown}`));
  expect(faulty.match(/(?<=^Validation Error: \[ \S+-)\d+/gm)).toEqual(["03262", "03242"]);
  expect(mended).toContain("encoded 3 frames");
  expect(mended).not.toContain("Validation");
  expect(status).toBe(0);
});
