/** `npm run bench:d3d12`: what the observer adds to a call of Direct3D 12, beside what the layer adds to a submit. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch } from "../test/support/run/launch.ts";
import setUpWine from "../test/windows/set-up.ts";
import { cli, program, underWine } from "../test/windows/wine.ts";

async function nanoseconds(folder: string, prefix: readonly string[]): Promise<Record<string, number>> {
  const invocation = underWine(folder, [...prefix, program("d3d12-bench")], {}, { driver: "mock" });
  const { status, stdout, stderr } = await launch(invocation, folder).exit;
  if (status !== 0) throw new Error(`The benchmark ended with ${status}.\n${stderr}`);
  return JSON.parse(stdout);
}

const tearDown = await setUpWine();
const folder = mkdtempSync(join(tmpdir(), "vk-interlock-bench-"));
try {
  const alone = await nanoseconds(folder, []);
  const checked = await nanoseconds(folder, [...cli(), "run", "--mode", "stream", "--"]);
  const added = (name: string): number => (checked[name] ?? 0) - (alone[name] ?? 0);
  console.log("| under Wine | alone, ns | added, ns | ratio to a streamed submit |\n| --- | --- | --- | --- |");
  for (const [name, figure] of Object.entries(alone)) {
    const ratio = added(name) / added("vkQueueSubmit");
    console.log(`| \`${name}\` | ${figure.toFixed(0)} | ${added(name).toFixed(0)} | ${ratio.toFixed(2)} |`);
  }
} finally {
  tearDown();
  rmSync(folder, { recursive: true, force: true });
}
