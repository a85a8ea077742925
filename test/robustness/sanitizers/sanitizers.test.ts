import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect } from "vitest";
import { addonPath, libraryPath } from "../../../lib/install/paths.ts";
import { repeated } from "../faults/saboteur.ts";
import { type Stage, test } from "../faults/stage.ts";

function program(build: "address" | "thread", name: string): string {
  return join(process.env.TEST_SANITIZER_FOLDER ?? "", build, "bin", name);
}

/** The suite's own options, but with reports in the stage's folder, where they fail no other test. */
function reportingTo({ folder }: Stage) {
  const variables = ["ASAN_OPTIONS", "UBSAN_OPTIONS"];
  return Object.fromEntries(variables.map((name) => [name, `${process.env[name]}:log_path=${folder}/log`]));
}

function reportsIn({ folder }: Stage): string {
  const logs = readdirSync(folder).filter((name) => name.startsWith("log."));
  return logs.map((name) => readFileSync(join(folder, name), "utf8")).join("\n");
}

/** Older ThreadSanitizers cannot start where addresses are as random as newer kernels make them. */
function withThreadSanitizer(name: string, ...args: string[]): string[] {
  const command = [program("thread", name), ...args];
  return spawnSync("setarch", ["-R", "true"]).status === 0 ? ["setarch", "-R", ...command] : command;
}

function runPlainly([command, ...args]: string[]) {
  return spawnSync(command, args, { env: { PATH: process.env.PATH }, encoding: "utf8", timeout: 170_000 });
}

describe("AddressSanitizer and UBSan", () => {
  test.for([
    ["address", "heap-buffer-overflow"],
    ["undefined", "signed-integer-overflow"],
  ])("catch the canary's mistake: %s", ([sanitizer, mistake], { stage }) => {
    const { status } = spawnSync(program("address", "canary"), [sanitizer], {
      env: { ...process.env, ...reportingTo(stage) },
    });
    expect(status).not.toBe(0);
    expect(reportsIn(stage)).toContain(mistake);
  });

  test.for([libraryPath("validation"), libraryPath("emulation"), addonPath()])("are built into %s", (binary) => {
    const symbols = execFileSync("nm", ["-Du", binary], { encoding: "utf8" });
    expect(symbols).toContain("__asan_report_load");
    expect(symbols).toMatch(/__ubsan_handle_\w+_abort/);
  });

  test("catch the layer when an application has it read past an array", async ({ stage }) => {
    await stage.run(
      (p) => {
        const d = p.device();
        d.call("vkResetFences", { fenceCount: 3, pFences: repeated(p, d.fence().address, 8, 2) });
      },
      { env: reportingTo(stage) },
    );
    expect(reportsIn(stage)).toMatch(/heap-buffer-overflow.*interlock::Encoder/s);
  });
});

describe("ThreadSanitizer", () => {
  test("catches the canary's race", () => {
    expect(runPlainly(withThreadSanitizer("canary", "thread")).stderr).toContain("ThreadSanitizer: data race");
  });

  test("finds no race in the channel, whose frames and verdicts all arrive, in order", () => {
    expect(runPlainly(withThreadSanitizer("channel-stress"))).toMatchObject({
      status: 0,
      stderr: "",
      stdout: "39 threads, 1200 turns, 1560 verdicts, 10 frames larger than the ring\n",
    });
  });

  test("finds no race in the layer while eight threads record, and create and destroy what they record", () => {
    const folder = process.env.TEST_SANITIZER_FOLDER ?? "";
    const layer = join(folder, "thread", "prebuilds", basename(libraryPath("validation")));
    expect(execFileSync("nm", ["-Du", layer], { encoding: "utf8" })).toContain("__tsan_read8");
    // The checker is the ordinary one, beside the sanitizers' folder.
    const checker = [process.env.TEST_REAL_NODE ?? "", join(folder, "..", "dist", "cli", "main.js"), "run", "--"];
    const { status, stdout, stderr } = runPlainly([...checker, ...withThreadSanitizer("vk-recording-stress", layer)]);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/^80000 commands, [1-8] locks/);
  });
});
