/** The packed package on Windows, and its registration. No other test may register, as they share one registry. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { layerName, manifestFolder, packageRoot, probePath } from "../../lib/install/paths.ts";
import { inCopy } from "../../lib/install/standalone.ts";
import { windowsBuildFolder } from "../../scripts/build/native.ts";
import { assemble, EVENTS, SCRIPT } from "../support/index.ts";
import { BACKWARD, goesBackward } from "./programs.ts";
import { cli, execute, program, WINDOWS, windowsPath } from "./wine.ts";

const KEY = "SOFTWARE\\Khronos\\Vulkan\\ExplicitLayers";
const ELEVATED = "This process is elevated";
const LAYER = { VK_INSTANCE_LAYERS: layerName("validation") };
const caught = expect.stringContaining(`Validation Error: [ ${BACKWARD} ]`);

const root = mkdtempSync(join(tmpdir(), "vk-interlock-package-"));
const home = join(root, "José 项目");
const installed = join(home, "node_modules", "vk-interlock");
const driveC = join(`${process.env.WINEPREFIX}`, "drive_c");
const faulty = [program("vk-script"), SCRIPT, EVENTS];
const withOwnLayers = ["cmd", "/c", "set", "VK_INSTANCE_LAYERS=&&", ...faulty];

beforeAll(() => {
  const npm = (cwd: string, ...args: string[]) => execFileSync("npm", args, { cwd, encoding: "utf8", stdio: "pipe" });
  // The Windows binaries and dist/ have just been built, so the scripts that build them are left out.
  const [{ filename }] = JSON.parse(npm(packageRoot, "pack", "--json", "--ignore-scripts", "--pack-destination", root));
  mkdirSync(home);
  writeFileSync(join(home, "package.json"), "{}");
  writeFileSync(join(home, SCRIPT), assemble(goesBackward));
  const flags = ["--prefix", home, "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"];
  npm(home, "install", ...flags, join(root, filename));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

describe("an elevated user", () => {
  const env = { TEST_LOADER_ELEVATED: "1" };
  const command = (...args: string[]) => execute([...cli(installed), ...args], env, home);
  const alone = () => execute(faulty, { ...env, ...LAYER }, home);
  const registered = async () => (await execute(["reg", "query", `HKLM\\${KEY}`])).stdout.match(/\S+\.json/g);

  test("is told to register", async () => {
    const { status, stderr } = await command("run", "--", ...faulty);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(ELEVATED) });
    expect(stderr).toContain("vk-interlock register");
  });

  test("registers a protected copy, which loads nothing of the user's, and `unregister` removes only its own", async () => {
    await execute(["reg", "add", `HKLM\\${KEY}`, "/v", "C:\\theirs.json", "/t", "REG_DWORD", "/d", "1", "/f"]);
    expect(await command("register")).toMatchObject({ status: 0, stderr: expect.stringContaining(`HKLM\\${KEY}`) });
    expect(await registered()).toHaveLength(3);
    renameSync(join(home, "node_modules"), join(home, "gone"));
    const without = await alone().finally(() => renameSync(join(home, "gone"), join(home, "node_modules")));
    expect(without).toMatchObject({ status: 0, stderr: caught });
    expect(existsSync(join(driveC, "Program Files/vk-interlock/registered/runtime/node.exe"))).toBe(true);

    const { stderr } = await command("run", "--", ...withOwnLayers);
    expect(stderr).toEqual(caught);
    expect(stderr).not.toContain(ELEVATED);
    expect(await command("doctor")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("VK_INSTANCE_LAYERS alone"),
    });

    expect(await command("unregister")).toMatchObject({ status: 0 });
    expect(await registered()).toEqual(["C:\\theirs.json"]);
    expect(existsSync(join(driveC, "Program Files/vk-interlock"))).toBe(false);
    expect(await alone()).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("José, who is not elevated", () => {
  // Wine sets LOCALAPPDATA for each program that it starts from Linux, so Node.js changes it.
  const local = JSON.stringify(windowsPath(join(home, "AppData", "Local")));
  const command = (args: string[], env = {}) => {
    const [node, main] = cli(installed);
    return execute([node, "--require", "./profile.cjs", main, ...args], env, home);
  };

  beforeAll(() => {
    writeFileSync(join(home, "profile.cjs"), `process.env.LOCALAPPDATA = ${local};`);
    cpSync(join(windowsBuildFolder, "bin", "plain-user-probe.exe"), inCopy(installed, probePath(WINDOWS)));
  });

  test("has a loader that cannot list his folders", async () => {
    const folder = windowsPath(inCopy(installed, manifestFolder("validation", WINDOWS)));
    expect(await execute(faulty, { ...LAYER, VK_ADD_LAYER_PATH: folder }, home)).toMatchObject({
      status: 0,
      stderr: "",
    });
  });

  test("is checked by `run`, also in a child with layer variables of its own", async () => {
    expect(await command(["run", "--", ...faulty], { TEST_LOADER_OLD: "1" })).toMatchObject({
      status: 1,
      stderr: caught,
    });
    expect(await command(["run", "--", ...withOwnLayers])).toMatchObject({ status: 1, stderr: caught });
  });

  test("is checked through `register`, which also serves such a child on an older loader", async () => {
    const ours = () => readdirSync(join(driveC, "ProgramData")).filter((name) => name.startsWith("vk-interlock"));
    // What version 0.1 wrote for him.
    const earlier = windowsPath(join(home, "AppData/Local/vk-interlock/VkLayer_interlock_validation.json"));
    await execute(["reg", "add", `HKCU\\${KEY}`, "/v", earlier, "/t", "REG_DWORD", "/d", "0", "/f"]);
    onTestFinished(async () => {
      expect(await command(["unregister"])).toMatchObject({ status: 0 });
      expect(ours()).toEqual([]);
      expect((await execute(["reg", "query", `HKCU\\${KEY}`])).stdout).not.toContain(".json");
    });
    expect(await command(["register"])).toMatchObject({ status: 0, stderr: expect.stringContaining(`HKCU\\${KEY}`) });
    expect(ours()).toHaveLength(1);
    expect(await execute(faulty, LAYER, home)).toMatchObject({ status: 0, stderr: caught });
    expect(await execute(faulty, {}, home)).toMatchObject({ status: 0, stderr: "" });
    expect(await command(["run", "--", ...withOwnLayers], { TEST_LOADER_OLD: "1" })).toMatchObject({
      status: 1,
      stderr: caught,
    });
  });
});
