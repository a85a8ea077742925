/**
 * Chromium draws WebGL through ANGLE, into memory and with semaphores that its compositor has exported. The compositor
 * loads SwiftShader without the loader, so it is a real party out of our sight.
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { run } from "../../../lib/index.ts";
import { temporaryFolder } from "../../features/emulation/harness.ts";
import { needChromium, problemsOf, stackEnvironment } from "../../support/index.ts";

const PAGE = `<!doctype html><canvas id="source"></canvas><canvas id="copy"></canvas><script>
  const gl = source.getContext("webgl2");
  const context = copy.getContext("2d");
  let frames = 0;
  (function draw() {
    gl.clearColor(1, 0, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    context.drawImage(source, 0, 0);
    if (++frames < 20) return requestAnimationFrame(draw);
    console.log("drawn " + context.getImageData(0, 0, 1, 1).data);
    window.close();
  })();
</script>`;

const ALONE = ["--headless", "--no-sandbox", "--no-first-run", "--enable-logging=stderr"];
const OFFLINE = [
  "--disable-background-networking",
  "--disable-component-update",
  "--host-resolver-rules=MAP * ~NOTFOUND",
];
const ON_VULKAN = ["--enable-gpu", "--ignore-gpu-blocklist", "--enable-features=Vulkan", "--use-vulkan=swiftshader"];
const WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-gpu-watchdog"];

test("Chromium draws into imported memory with no finding", async ({ signal }) => {
  const folder = temporaryFolder();
  const page = join(folder, "page.html");
  writeFileSync(page, PAGE);
  const args = [...ALONE, ...OFFLINE, ...ON_VULKAN, ...WEBGL, `--user-data-dir=${folder}`, pathToFileURL(page).href];
  const env = { ...stackEnvironment(folder, { driver: "swiftshader" }), HOME: folder };
  const { findings, stderr, seen } = await run(needChromium(), args, { env, emulate: true, signal });
  expect(stderr).toContain("drawn 255,0,255,255");
  expect(problemsOf(findings)).toEqual([]);
  expect(seen?.imports).toBeGreaterThan(0);
});
