/** What `run` and `doctor` make of batch files, crashes and overlays. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { windowsBuildFolder } from "../../scripts/build/native.ts";
import { assemble, EVENTS, run, SCRIPT } from "../support/index.ts";
import { installOverlay } from "../support/run/overlay.ts";
import { BACKWARD, goesBackward } from "./programs.ts";
import { cli, execute, NODE_EXE, program, scratch, windowsPath, wine } from "./wine.ts";

function withOverlay() {
  const library = windowsPath(join(windowsBuildFolder, "bin", "liboverlay.dll"));
  return { VK_ADD_IMPLICIT_LAYER_PATH: windowsPath(installOverlay(scratch(), library)) };
}

test("a batch file is found on PATH, as `npm` is, and gets its arguments whole", async () => {
  const [folder, tools] = [scratch(), scratch()];
  writeFileSync(join(folder, SCRIPT), assemble(goesBackward));
  writeFileSync(join(folder, "show.js"), "console.log(JSON.stringify(process.argv.slice(2)))");
  // Beside npm.cmd lies a script for other shells.
  writeFileSync(join(tools, "tool"), "#!/bin/sh\n");
  const lines = ["@echo off", `"${windowsPath(NODE_EXE)}" show.js %*`, `"${program("vk-script")}" ${SCRIPT} ${EVENTS}`];
  writeFileSync(join(tools, "tool.cmd"), `${lines.join("\r\n")}\r\n`);
  const tool = (...args: string[]) =>
    execute([...cli(), "run", "--", "tool", ...args], { WINEPATH: windowsPath(tools) }, folder);

  const args = ["test", "a b", "x&echo hit", "1|2"];
  const { status, stdout, stderr } = await tool(...args);
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining(BACKWARD) });
  expect(stdout.trim()).toBe(JSON.stringify(args));
  expect(await tool('say "hi', "a&b")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/batch file.*"a&b"/),
  });
});

test("`run` calls a crash a crash, and an ordinary status none", async () => {
  const ending = async (status: number) =>
    (
      await run((p) => {
        p.instance();
        p.exit(status);
      }, wine())
    ).stderr;
  expect(await ending(0xc0000005)).toContain("vk-script.exe crashed with an access violation (0xC0000005).");
  expect(await ending(0xffffffff)).not.toContain("crashed");
});

test("`doctor` calls a crash a crash, and advises no build", async () => {
  const { status, stdout } = await execute([...cli(), "doctor"], { ...withOverlay(), OVERLAY_CRASH: "1" });
  expect(stdout.match(/^FAIL .*/m)?.[0]).toContain("crashed, with an illegal instruction (0xC000001D)");
  expect(stdout).not.toContain("Build from source");
  expect(status).toBe(2);
});

test("an overlay is not taken for the caller", async () => {
  const { findings, stderr } = await run(goesBackward, wine({ env: withOverlay() }));
  expect(findings, stderr).toMatchObject([{ id: BACKWARD, site: { module: program("vk-script") } }]);
});
