/** Report files appear whole or not at all. */
import { readFileSync, watch } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import type { Body } from "../../support/index.ts";
import { nativeLauncher } from "../../support/run/launch.ts";
import { rewind, submitMany } from "./programs.ts";
import { hold } from "./saboteur.ts";
import { eventually, test } from "./stage.ts";

const FORMATS = ["sarif", "junit", "html", "perfetto"];
const args = FORMATS.flatMap((format) => [`--${format}`, `out.${format}`]);
const earlier = Object.fromEntries(FORMATS.map((format) => [`out.${format}`, "earlier"]));

const busy: Body = (p) => {
  const d = p.device();
  rewind(d);
  submitMany(d, 400);
  hold(p, "busy");
};

describe.concurrent("a report file", () => {
  test("gets its name when it is whole, and is never written under that name", async ({ stage }) => {
    const events: string[] = [];
    const watcher = watch(stage.folder, (event, name) => events.push(`${event} ${name}`));
    stage.release("busy");
    await stage.run(busy, { args });
    stage.release("end");
    await eventually(() => expect(events).toContain("rename end.gate"));
    watcher.close();
    const names = ["report.json", ...Object.keys(earlier)];
    expect(events.filter((event) => / (out\.|report)/.test(event)).sort()).toEqual(
      names.map((name) => `rename ${name}`).sort(),
    );
    expect(stage.files().sort()).toEqual(names.sort());
  });

  test("stays as it was when the checker is killed", async ({ stage }) => {
    const running = stage.start(busy, { args, files: earlier, mode: "block" });
    await running.shown("busy");
    process.kill(stage.checker(), "SIGKILL");
    stage.release("busy");
    await running.outcome;
    for (const name of Object.keys(earlier)) expect(readFileSync(join(stage.folder, name), "utf8")).toBe("earlier");
    // A timeline is written as the run goes, under a hidden name that a killed checker cannot remove.
    expect(stage.files().filter((name) => !(name in earlier) && !name.startsWith("."))).toEqual([]);
  });

  test("stays as it was when there is no room for it, and the check says so", async ({ stage }) => {
    stage.release("busy");
    const { report } = await stage.run(busy, {
      args: ["--perfetto", "out.perfetto"],
      files: earlier,
      launcher(folder, options) {
        const { command, env } = nativeLauncher(folder, options);
        // The limit holds for the shared memory too, so the program itself lifts it.
        const lift = ["sh", "-c", 'ulimit -S -f unlimited; exec "$@"', "sh"];
        const limited = command.toSpliced(command.indexOf("--") + 1, 0, ...lift);
        return { command: ["sh", "-c", 'ulimit -S -f 64; exec "$@"', "sh", ...limited], env };
      },
    });
    expect(report.reasons).toEqual([expect.stringContaining('Cannot write "out.perfetto"')]);
    expect(readFileSync(join(stage.folder, "out.perfetto"), "utf8")).toBe("earlier");
    expect(stage.files().sort()).toEqual([...Object.keys(earlier), "report.json"].sort());
  });
});
