/** What the layer brings into an application's process. */
import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { recordTypes } from "../../../lib/generated/decoders.ts";
import { libraryPath } from "../../../lib/install/paths.ts";
import { hasStaticRuntime } from "../../../scripts/setup/machine.mjs";
import { need } from "../../support/index.ts";
import { copyBareChain, runBare } from "./bare-chain.ts";
import { causesTold } from "./programs.ts";
import { test } from "./stage.ts";

function read(tool: string, ...args: string[]): string {
  return execFileSync(tool, args, { encoding: "utf8", env: { ...process.env, LC_ALL: "C" } });
}

test.for(["validation", "emulation"] as const)(
  "the %s layer exports only its entry points, and needs only the C library",
  (layer) => {
    const symbols = (which: string) => read("nm", "-Dj", which, libraryPath(layer)).trim().split("\n");
    expect(symbols("--defined-only")).toEqual([
      ...(layer === "validation" ? ["interlock_get_api", "vkNegotiateInterlockChildren"] : []),
      "vkNegotiateLoaderLayerInterfaceVersion",
    ]);
    expect(symbols("--undefined-only").filter((name) => /^(vk|napi_|uv_|sigaction|signal@)/.test(name))).toEqual([]);
    need("the static C++ library", hasStaticRuntime());
    const needed = read("readelf", "-d", libraryPath(layer)).match(/(?<=Shared library: \[).*(?=\])/g);
    expect(needed).toContain("libc.so.6");
    expect(needed?.filter((name) => !/^(lib(c|m|dl|pthread|rt)\.|ld-linux)/.test(name))).toEqual([]);
  },
);

test("the layer hooks what it captures, passes on the rest, and offers nothing that the chain lacks", ({ stage }) => {
  // The layer answers for these two before there is a chain to ask.
  const captured = recordTypes
    .flatMap((type) => (type.kind === "command" ? [type.function] : []))
    .filter((name) => name.startsWith("vk") && name !== "vkCreateInstance" && name !== "vkCreateDevice");
  const others = ["vkCmdDraw", "vkCmdPipelineBarrier", "vkCreateSampler", "vkGetPhysicalDeviceFeatures", "vkNotYetEXT"];
  const { stdout } = runBare([...copyBareChain(stage.folder), ...captured, ...others]);
  const lines = stdout.split("\n");
  // The lookups are those of the instance, the physical device and the device.
  for (const name of others) expect(lines).toContain(`offered ${name} next next next`);
  for (const name of captured) expect(stdout).toContain(`offered ${name} layer `);
  expect(lines).toContain("offered vkQueueSubmit layer next layer");
  for (const name of [...captured, ...others]) expect(lines).toContain(`lacking ${name} none none none`);
});

test("with no Node.js anywhere, the application is told what to set, and goes on", ({ stage }) => {
  expect(causesTold(runBare(copyBareChain(stage.folder)))).toEqual([
    expect.stringMatching(/cannot find Node\.js.*PATH.*VK_INTERLOCK_NODE/),
  ]);
});
