/** These tests act as a user id that has no account. That takes root, or sudo without a password. */
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { libraryPath, packageRoot } from "../../../lib/install/paths.ts";
import { built, needProgram, needRoot } from "../../support/index.ts";
import { copyBareChain, runBare } from "./bare-chain.ts";
import { causesTold, REWIND, rewind } from "./programs.ts";
import { launching, test } from "./stage.ts";

const AS_ROOT = needRoot();

function unusedUid(): number {
  let uid = 61_000;
  while (spawnSync("getent", ["passwd", `${uid}`]).status === 0) uid++;
  return uid;
}

test("another user's process is refused by the layer, and by the checker", async ({ stage }) => {
  const uid = unusedUid();
  const impostor = join(stage.folder, "vk-impostor");
  cpSync(built("vk-impostor"), impostor);
  const [program, layer] = copyBareChain(stage.folder);
  const other = `${AS_ROOT.join(" ")} setpriv --reuid=${uid} --regid=${uid} --clear-groups env VK_INTERLOCK_CHANNEL=$VK_INTERLOCK_CHANNEL`;
  const shell = `"$0" none; ${other} "$0" none; ${other} "$1" "$2"; shift 2; exec "$@"`;
  const outcome = await stage.run((p) => rewind(p.device()), {
    launcher: launching((script) => ["sh", "-c", shell, impostor, program, layer, ...script]),
  });
  expect(outcome.stdout, outcome.stderr).toBe(`served\nrefused\nuser ${uid}\n`);
  expect(causesTold(outcome)).toEqual([expect.stringContaining("belongs to another user")]);
  expect(outcome.report.reasons).toEqual([expect.stringContaining("A process of another user was turned away")]);
  expect([outcome.problems, outcome.report.processes.length]).toEqual([[REWIND], 1]);
});

test("a set-uid program starts nothing that its environment names", ({ stage }) => {
  const uid = unusedUid();
  const [node, mark] = [join(stage.folder, "node"), join(stage.folder, "started")];
  writeFileSync(node, `#!/bin/sh\n: >"${mark}"\n`, { mode: 0o755 });
  const command = copyBareChain(stage.folder);
  // The program keeps our group, so it could leave the mark too.
  chmodSync(stage.folder, 0o775);
  const environments = [{ VK_INTERLOCK_NODE: node }, { PATH: stage.folder }];
  for (const env of environments) {
    runBare(command, env);
    rmSync(mark);
  }

  const [asRoot, ...args] = [...AS_ROOT, "sh", "-c", `chown ${uid} "$0" && chmod 4750 "$0"`, command[0]];
  execFileSync(asRoot, args);
  for (const env of environments) {
    const outcome = runBare(command, env);
    expect(outcome.stdout, "The folder for temporary files must allow set-uid programs.").toBe(`user ${uid}\n`);
    expect(causesTold(outcome)).toEqual([expect.stringContaining("a set-uid program neither starts nor joins")]);
    expect(existsSync(mark)).toBe(false);
  }
});

test("vk_interlock.h does not load the library that a set-uid program's caller names", ({ stage }) => {
  const [program, library] = [join(stage.folder, "program"), join(stage.folder, "library.so")];
  const source = join(packageRoot, "test", "features", "header", "apps", "every_call.c");
  execFileSync(needProgram("cc"), [`-I${join(packageRoot, "include")}`, source, "-o", program]);
  cpSync(libraryPath("validation"), library);
  chmodSync(stage.folder, 0o755);
  const said = () => spawnSync(program, { env: { VK_INTERLOCK_LIBRARY: library }, encoding: "utf8" }).stdout;
  expect(said()).toBe("checked\n");
  const [asRoot, ...args] = [...AS_ROOT, "sh", "-c", `chown ${unusedUid()} "$0" && chmod 4750 "$0"`, program];
  execFileSync(asRoot, args);
  expect(said()).toBe("unchecked\n");
});
