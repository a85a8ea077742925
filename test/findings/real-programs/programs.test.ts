/** Real programs, on lavapipe. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checkTrace, type DecodedCall, run } from "../../../lib/index.ts";
import { layerName, manifestFolder } from "../../../lib/install/paths.ts";
import { commandPath, launch, needProgram, stackEnvironment, startDisplay } from "../../support/index.ts";

const FRAMES = 60;
const KHRONOS = "VK_LAYER_KHRONOS_validation";
const OURS = layerName("validation");
const modes = ["block", "stream"] as const;

let display: Awaited<ReturnType<typeof startDisplay>>;
let folder: string;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "vk-programs-"));
  display = await startDisplay();
});

afterAll(() => {
  display?.stop();
  rmSync(folder, { recursive: true, force: true });
});

function environment(khronos = false): NodeJS.ProcessEnv {
  // The Khronos layer keeps a cache, which has no place in the user's home.
  return {
    ...stackEnvironment(folder, { driver: "lavapipe", khronos }),
    DISPLAY: display.name,
    XDG_CACHE_HOME: folder,
  };
}

function isSubmit({ name, result }: DecodedCall): boolean {
  return (name === "vkQueueSubmit" || name === "vkQueueSubmit2") && result === 0;
}

describe("vk-interlock run -- vkcube", () => {
  async function vkcube(options: string[], env: NodeJS.ProcessEnv, wrapper: string[] = []) {
    const outputs = ["--json", "report.json", "--record", "cube.trace"];
    const program = [...wrapper, needProgram("vkcube"), "--c", `${FRAMES}`];
    const command = [process.execPath, commandPath(), "run", ...outputs, ...options, "--", ...program] as const;
    const { status, stderr } = await launch({ command, env }, folder).exit;
    expect(JSON.parse(readFileSync(join(folder, "report.json"), "utf8"))).toMatchObject({
      complete: true,
      findings: [],
    });
    expect(status, stderr).toBe(0);

    const calls: DecodedCall[] = [];
    await checkTrace(join(folder, "cube.trace"), { onCall: (call) => calls.push(call) });
    expect(calls.filter(isSubmit).length).toBeGreaterThanOrEqual(FRAMES);
    expect(calls.filter(({ name }) => name === "vkQueuePresentKHR")).toHaveLength(FRAMES);
    return stderr;
  }

  test.each(modes)("is clean in %s mode", async (mode) => {
    await vkcube(["--mode", mode], environment());
  });

  /** The layers of the device, from the application down, as the loader's log has them. */
  function chainIn(log: string): string[] {
    const chain = log.slice(log.lastIndexOf("vkCreateDevice layer callstack"));
    return [...new Set(chain.match(new RegExp(`${OURS}|${KHRONOS}`, "g")))];
  }

  test("is clean above the Khronos layer", async () => {
    const log = await vkcube([], { ...environment(true), VK_LOADER_DEBUG: "layer" });
    expect(chainIn(log)).toEqual([OURS, KHRONOS]);
  });

  test("is clean below the Khronos layer", async () => {
    const env = environment(true);
    // `run` puts our layer first, so the order is turned around within it. Older loaders go by the folders' order.
    const reorder = [
      "env",
      `VK_INSTANCE_LAYERS=${[KHRONOS, OURS].join(delimiter)}`,
      `VK_LAYER_PATH=${[env.VK_LAYER_PATH, manifestFolder("validation")].join(delimiter)}`,
    ];
    const log = await vkcube([], { ...env, VK_LOADER_DEBUG: "layer" }, reorder);
    expect(chainIn(log)).toEqual([KHRONOS, OURS]);
  });
});

describe.each(modes)("in %s mode", (mode) => {
  test("ffmpeg uploads and downloads frames with no finding", async () => {
    const args = [
      ...["-nostdin", "-init_hw_device", "vulkan=v", "-filter_hw_device", "v"],
      ...["-f", "lavfi", "-i", "testsrc=size=64x64", "-frames:v", `${FRAMES}`],
      ...["-vf", "format=rgba,hwupload,hwdownload,format=rgba", "-f", "null", "-"],
    ];
    const calls: DecodedCall[] = [];
    const result = await run(needProgram("ffmpeg"), args, {
      mode,
      env: environment(),
      onCall: (call) => calls.push(call),
    });
    expect(result.status, result.stderr).toBe(0);
    expect(result).toMatchObject({ complete: true, findings: [] });
    expect(calls.filter(isSubmit).length).toBeGreaterThanOrEqual(2 * FRAMES);
  });

  const ZINK = { MESA_LOADER_DRIVER_OVERRIDE: "zink", GALLIUM_DRIVER: "zink", LIBGL_ALWAYS_SOFTWARE: "1" };

  test.for([
    { name: "glxgears on Zink", command: "glxgears", variables: ZINK },
    { name: "vkd3d-gears", command: "vkd3d-gears", variables: {} },
  ])("$name draws with no finding", async ({ command, variables }, { signal }) => {
    // These two never end by themselves.
    const enough = new AbortController();
    let submits = 0;
    const result = await run(needProgram(command), [], {
      mode,
      cwd: folder,
      env: { ...environment(), ...variables },
      signal: AbortSignal.any([signal, enough.signal]),
      onCall(call) {
        if (isSubmit(call) && ++submits === 3 * FRAMES) enough.abort();
      },
    });
    expect(submits, result.stderr).toBeGreaterThanOrEqual(3 * FRAMES);
    expect(result).toMatchObject({ complete: true, findings: [] });
  });
});
