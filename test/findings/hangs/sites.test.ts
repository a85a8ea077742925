/** The call sites of test/support/apps/sites. */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { parseSymbols } from "../../../lib/capture/symbols.ts";
import { checkTrace, type Finding } from "../../../lib/index.ts";
import { layerName, manifestFolder } from "../../../lib/install/paths.ts";
import {
  built,
  commandPath,
  launch,
  needProgram,
  REPORT,
  type RunOptions,
  runArguments,
  stackEnvironment,
} from "../../support/index.ts";
import { installOverlay } from "../../support/run/overlay.ts";

const root = realpathSync(mkdtempSync(join(tmpdir(), "sites ")));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** The line that ends in the comment `// marker`. Its first word is the function. */
function place(marker: string, name = "main.cpp") {
  const file = join(import.meta.dirname, "..", "..", "support", "apps", "sites", name);
  const line =
    readFileSync(file, "utf8")
      .split("\n")
      .findIndex((text) => text.endsWith(`// ${marker}`)) + 1;
  return { function: expect.stringMatching(new RegExp(`^(game::)?${marker.split(" ")[0]}\\b`)), file, line };
}

const SITES = [place("ThroughLoader"), place("ThroughPointer"), place("Inlined"), place("FromLibrary", "plugin.cpp")];

/** An environment whose PATH has this symbolizer and no other. */
function withOnly(...tools: string[]): RunOptions {
  const folder = mkdtempSync(join(root, "bin"));
  for (const tool of ["cat", ...tools]) symlinkSync(needProgram(tool), join(folder, tool));
  return { env: { PATH: folder } };
}

async function findingsOf(program: string, options: RunOptions = {}, above = false): Promise<Finding[]> {
  const folder = mkdtempSync(join(root, "run"));
  const env = { ...stackEnvironment(folder, { driver: "test", ...options }), ...options.env };
  // `run` puts our layer first, so the order is reversed for the program alone.
  const reverse = [
    needProgram("env"),
    `VK_INSTANCE_LAYERS=${env.VK_INSTANCE_LAYERS}${delimiter}${layerName("validation")}`,
    `VK_LAYER_PATH=${env.VK_LAYER_PATH}${delimiter}${manifestFolder("validation")}`,
    "VK_LOADER_DEBUG=layer",
  ];
  const command = [
    process.execPath,
    commandPath(),
    ...runArguments(options),
    "--",
    ...(above ? reverse : []),
    program,
  ] as const;
  const { status, stderr } = await launch({ command, env }, folder).exit;
  expect(status, stderr).toBe(1);
  if (above)
    expect(stderr).toMatch(
      /vkCreateDevice layer callstack[\s\S]*KHRONOS_validation[\s\S]*INTERLOCK_validation[\s\S]*<Device>/,
    );
  return JSON.parse(readFileSync(join(folder, REPORT), "utf8")).findings;
}

const sitesOf = (findings: Finding[]) => findings.map(({ site }) => site);

describe.concurrent("a finding names its function, file and line", () => {
  test.for([
    ["sites-debug", "addr2line"],
    ["sites-optimized", "addr2line"],
    ["sites-optimized", "llvm-symbolizer"],
  ])("in %s, through %s", async ([program, tool], { expect }) => {
    const findings = await findingsOf(built(program), withOnly(tool));
    expect(sitesOf(findings)).toMatchObject(SITES);
    expect(findings[0]).not.toHaveProperty("stack");
    expect(findings[0].related).toMatchObject([{ site: place("NewTimeline") }]);
  });

  test("with the Khronos layer above ours", async ({ expect }) => {
    const env = { VK_KHRONOS_VALIDATION_DEBUG_ACTION: "VK_DBG_LAYER_ACTION_IGNORE" };
    expect(sitesOf(await findingsOf(built("sites-debug"), { khronos: true, env }, true))).toMatchObject(SITES);
  });

  test("with an overlay above ours, whose file has a name of its own", async ({ expect }) => {
    installOverlay(root, built("liboverlay.so"));
    const findings = await findingsOf(built("sites-debug"), { env: { XDG_DATA_HOME: root } });
    expect(sitesOf(findings)).toMatchObject(SITES);
  });

  test("in the report, if the symbolizer was too slow for the running program", async ({ expect }) => {
    const folder = join(root, "slow");
    mkdirSync(folder);
    const script = `#!/bin/sh\n${needProgram("mkdir")} "$0.ran" && exec ${needProgram("sleep")} 60\nexec ${needProgram("addr2line")} "$@"\n`;
    writeFileSync(join(folder, "addr2line"), script, { mode: 0o755 });
    const env = { PATH: [folder, withOnly().env?.PATH].join(delimiter) };
    expect(sitesOf(await findingsOf(built("sites-debug"), { env }))).toMatchObject(SITES);
  });

  test("and with --stacks its callers, as do the related calls", async ({ expect }) => {
    const [first] = await findingsOf(built("sites-debug"), { args: ["--stacks"] });
    expect(first.stack?.slice(0, 3)).toMatchObject([place("ThroughLoader"), place("Frame signals"), place("main")]);
    expect(first.related[0].stack?.slice(0, 3)).toMatchObject([
      place("NewTimeline"),
      place("Frame creates"),
      place("main"),
    ]);
  });

  test("in a trace, after the program is gone, also if the live check ignored it", async ({ expect }) => {
    const [program, trace] = [join(root, "short-lived"), join(root, "run.trace")];
    writeFileSync(program, readFileSync(built("sites-debug")), { mode: 0o755 });
    const env = stackEnvironment(root, { driver: "test" });
    const args = ["run", "--record", trace, "--ignore", "VUID-VkSemaphoreSignalInfo-value-03258", "--", program];
    expect((await launch({ command: [process.execPath, commandPath(), ...args], env }, root).exit).status).toBe(0);
    rmSync(program);
    expect(sitesOf((await checkTrace(trace)).findings)).toMatchObject(SITES);
  });
});

describe.concurrent("a finding has module and offset alone", () => {
  function expectOffsets(findings: Finding[], module: string): void {
    const sites = sitesOf(findings).slice(0, 3);
    expect(sites).toEqual(Array(3).fill({ module, offset: expect.stringMatching(/^0x/) }));
    // The offsets are good for a look-up by hand in a copy that has its symbols.
    const addresses = sites.map((site) => `0x${(Number(site?.offset) - 1).toString(16)}`);
    const lines = execFileSync("addr2line", ["-e", built("sites-debug"), ...addresses], { encoding: "utf8" }).match(
      /(?<=:)\d+/g,
    );
    expect(lines?.map(Number)).toEqual(SITES.slice(0, 3).map(({ line }) => line));
  }

  test.for(["addr2line", "llvm-symbolizer"])("in a stripped program, through %s", async (tool) => {
    const program = join(root, `stripped for ${tool}`);
    execFileSync("strip", ["-o", program, built("sites-debug")]);
    expectOffsets(await findingsOf(program, withOnly(tool)), program);
  });

  test("with no symbolizer installed", async () => {
    expectOffsets(await findingsOf(built("sites-debug"), withOnly()), realpathSync(built("sites-debug")));
  });
});

test("a wrapper of Vulkan-Hpp that is inlined gives way to its caller", () => {
  const output =
    "0x1f\nvk::Queue::submit()\n/usr/include/vulkan/vulkan_funcs.hpp:9\ndraw()\n/src/a.cpp:4 (discriminator 2)\n0x2f\n??\n??:0\n";
  expect(parseSymbols(output)).toEqual([{ function: "draw()", file: "/src/a.cpp", line: 4 }, {}]);
});
