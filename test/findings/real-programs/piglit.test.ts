/** piglit's tests of sharing between OpenGL and Vulkan. OpenGL is Zink on lavapipe, so the layer sees both sides. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type RunOptions, run } from "../../../lib/index.ts";
import { piglitFolder } from "../../../scripts/setup/tools.mjs";
import { temporaryFolder } from "../../features/emulation/harness.ts";
import { need, stackEnvironment, startDisplay } from "../../support/index.ts";

const PREFIX = "ext_external_objects-vk-";
const PENDING_COMMANDS = "VUID-vkQueueSubmit-pCommandBuffers-00071";

const piglit = process.env.TEST_PIGLIT ?? piglitFolder;
need("piglit (TEST_PIGLIT may name its folder)", existsSync(piglit));

const names = readdirSync(join(piglit, "bin"))
  .filter((name) => name.startsWith(PREFIX))
  .map((name) => name.slice(PREFIX.length));

/** What Zink really does wrong in these programs. */
const OF_ZINK = [
  // piglit releases its images to VK_QUEUE_FAMILY_EXTERNAL. Zink reads them with no acquire, at first from UNDEFINED.
  "warning INTERLOCK-missing-acquire",
  "warning INTERLOCK-discarded-contents",
  // It binds imported memory to buffers that it created for no handle type. The Khronos layer says so too.
  "error VUID-vkBindBufferMemory-memory-02985",
  "warning LEAK-semaphore",
];

let display: Awaited<ReturnType<typeof startDisplay>>;
beforeAll(async () => {
  display = await startDisplay();
});
afterAll(() => display?.stop());

function runPiglit(name: string, options: RunOptions) {
  const cwd = temporaryFolder();
  const env = {
    ...stackEnvironment(cwd, { driver: "lavapipe" }),
    DISPLAY: display.name,
    MESA_LOADER_DRIVER_OVERRIDE: "zink",
    GALLIUM_DRIVER: "zink",
    LIBGL_ALWAYS_SOFTWARE: "1",
    LD_LIBRARY_PATH: join(piglit, "lib"),
    PIGLIT_SOURCE_DIR: piglit,
    PIGLIT_PLATFORM: "glx",
  };
  return run(join(piglit, "bin", PREFIX + name), ["-auto"], { cwd, env, emulate: true, ...options });
}

test.for(names.filter((name) => name !== "semaphores"))("%s gives no false alarm", async (name, { signal }) => {
  const { findings, complete, seen, stdout, stderr } = await runPiglit(name, { signal });
  const alarms = findings.filter(({ severity, id }) => severity !== "info" && !OF_ZINK.includes(`${severity} ${id}`));
  expect(alarms.map(({ id, message }) => `${id}: ${message}`)).toEqual([]);
  for (const { id, site } of findings.filter(({ severity }) => severity !== "info"))
    expect(JSON.stringify(site), id).toMatch(/zink|gallium/);
  expect(complete).toBe(true);
  expect(seen?.matchedImports, stdout + stderr).toBeGreaterThan(0);
  expect(seen?.matchedImports).toBe(seen?.imports);
});

// The program records the command buffer again while lavapipe runs it, and so may crash before it gets to the submit.
test("semaphores submits a command buffer that is still pending", { retry: 2 }, async ({ signal }) => {
  // That can also send lavapipe into an endless loop, so the program ends as soon as the fault has been found.
  const found = new AbortController();
  const { findings } = await runPiglit("semaphores", {
    signal: AbortSignal.any([signal, found.signal]),
    onFinding: ({ id }) => id === PENDING_COMMANDS && found.abort(),
  });
  const finding = findings.find(({ id }) => id === PENDING_COMMANDS);
  expect(finding?.severity).toMatch(/^(error|warning)$/);
  expect(JSON.stringify(finding?.site)).toContain(`${PREFIX}semaphores`);
});
