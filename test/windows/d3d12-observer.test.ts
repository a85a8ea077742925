/** How the observer of Direct3D 12 gets into a program, and that it does no harm there. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { binaryFolder, libraryPath, packageRoot } from "../../lib/install/paths.ts";
import { check, runCases, shimmed, start } from "./d3d12/harness.ts";
import { NO_DEVICE } from "./d3d12/table.ts";
import { cli, execute, layerVariables, program, scratch, WINDOWS, windowsPath } from "./wine.ts";

const RELEASED = "INTERLOCK-d3d12-fence-released";
const idsOf = (findings) => findings.map(({ id }) => id);

test("each slot, signature and id is that of Microsoft's headers", async () => {
  const header = readFileSync(join(packageRoot, "native", "d3d12", "abi.h"), "utf8");
  let group = "";
  const declared = [
    ...header.matchAll(/^namespace (\w+) \{|^using (\w+) = (Method)?|constexpr \w+ (k\w+) = [{\d]/gm),
  ].flatMap(([, opened, alias, method, constant]) => {
    group = opened ?? group;
    return method ? `${group}::${alias}` : (alias ?? constant ?? []);
  });
  const { stdout } = await execute([program("d3d12-abi")]);
  expect(declared).toContain("queue::Signal");
  expect(stdout.trim().split(/\s+/).sort()).toEqual(declared.sort());
});

test("--d3d12 sees a device from an import, from GetProcAddress and from a device factory", async () => {
  const names = ["device_by_factory", "device_by_lookup", "device_by_import"];
  const { of } = await runCases("injected", "faulty", names);
  expect(names.map((name) => idsOf(of(name)))).toEqual(names.map(() => [RELEASED]));
});

test("it sees Wine's own Direct3D with no shim, through a batch file, and keeps the exit status", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "start.cmd"), `@${program("d3d12-cases")} plain faulty %1\r\n@exit 7\r\n`);
  const { findings, complete, status } = await check(
    ["start.cmd", "device_by_import"],
    ["--d3d12", "--fail-on", "never"],
    folder,
  );
  // Here the layer also checks the Vulkan calls that Wine's Direct3D makes, from within the observed ones.
  expect({ ids: idsOf(findings), complete, status }).toEqual({ ids: [RELEASED], complete: true, status: 7 });
});

test("nothing is observed unless that is asked for", async () => {
  const folder = scratch();
  const { findings, stdout } = await check(
    [shimmed("d3d12-cases", folder), "plain", "faulty", "host_rewinds"],
    [],
    folder,
  );
  expect(stdout).toContain("done host_rewinds");
  expect(findings).toEqual([]);
});

test("what is no device gives a finding, and no crash", async () => {
  const { of } = await runCases("watched", "faulty", ["watches_no_device"]);
  expect(of("watches_no_device").map(({ id, message }) => [id, message])).toEqual([
    [NO_DEVICE, expect.stringContaining("device is null")],
    [NO_DEVICE, expect.stringContaining("is no ID3D12Device")],
    [NO_DEVICE, expect.stringContaining("is no ID3D12Device")],
  ]);
});

test("no result and no error code changes, even where each finding is to fail its call", async () => {
  const folder = scratch();
  const resultsIn = ({ stdout }) => stdout.match(/^result .*/gm);
  const command = [shimmed("d3d12-cases", folder), "watch", "correct", "prints_results", "watches_no_device"];
  const alone = await start(command, folder);
  const objection = '(_, { report }) => report("", "no")';
  const on = ["ID3D12Fence_Signal", "ID3D12CommandQueue_Wait", "ID3D12Device_CreateFence"].map(
    (name) => `${name}: ${objection}`,
  );
  writeFileSync(
    join(folder, "rules.mjs"),
    `export default [{ id: "OWN-no", summary: "No.", fix: "None.", on: { ${on} } }];`,
  );
  writeFileSync(
    join(folder, "vk_layer_settings.txt"),
    "interlock_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_FAIL\n",
  );
  const observed = await check(command, ["--d3d12", "--mode", "block", "--rules", "rules.mjs"], folder);
  expect(resultsIn(alone)).toHaveLength(18);
  expect(resultsIn(observed)).toEqual(resultsIn(alone));
  expect(idsOf(observed.findings)).toContain("OWN-no");
  expect(idsOf(observed.findings)).not.toContain(NO_DEVICE);
});

test("a program outlives its checker", async () => {
  const folder = scratch();
  const rules = `import { writeFileSync } from "node:fs";
    writeFileSync("checker.pid", String(process.pid));
    export default [{ id: "OWN-none", summary: "None.", fix: "None.", on: { vkQueueWaitIdle() {} } }];`;
  writeFileSync(join(folder, "rules.mjs"), rules);
  const { status, stdout, stderr } = await start(
    [shimmed("d3d12-cases", folder), "watch", "correct", "outlives_checker"],
    folder,
    {
      ...layerVariables({ emulate: true }),
      VK_INTERLOCK_LIBRARY: windowsPath(libraryPath("validation", WINDOWS)),
      VK_INTERLOCK_RULES: "rules.mjs",
    },
  );
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining("done outlives_checker") });
  expect(stderr.match(/goes on unchecked/g)).toHaveLength(1);
});

test("the DLL has no means to start a process, and with no checker to join it does nothing", async () => {
  const [dll, launcher] = ["dll", "exe"].map((ending) => join(binaryFolder(WINDOWS), `vk-interlock-d3d12.${ending}`));
  const imports = execFileSync("x86_64-w64-mingw32-objdump", ["-p", dll], { encoding: "utf8" });
  expect(imports).toContain("QueueUserAPC");
  expect(imports).not.toMatch(/CreateProcess|ShellExecute|WinExec|_w?spawn|CreateThread/);
  const folder = scratch();
  const command = [windowsPath(launcher), shimmed("d3d12-cases", folder), "plain", "faulty", "device_by_import"];
  expect(await start(command, folder)).toMatchObject({
    status: 0,
    stderr: "",
    stdout: expect.stringContaining("done"),
  });
});

test("a child that cannot take the DLL still runs, and the check is incomplete", async () => {
  const { stdout, complete, reasons, status } = await runCases("injected", "correct", [
    "spawns_32_bits",
    "spawns_protected",
  ]);
  expect(stdout.match(/^done does_nothing/gm)).toHaveLength(2);
  expect({ complete, status }).toEqual({ complete: false, status: 2 });
  expect(reasons).toEqual([
    expect.stringMatching(/^Direct3D 12 was not observed in .*d3d12-cases\.exe, because it is a 32-bit program\.$/),
    expect.stringMatching(/because it is protected from other processes \(Access denied\)\.$/),
  ]);
});

test("a command that is missing is named", async () => {
  expect(await execute([...cli(), "run", "--d3d12", "--", "no-such-program"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Cannot run "no-such-program": it is not on PATH'),
  });
});
