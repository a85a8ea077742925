/** Beside the Khronos layer, Vulkan Configurator and overlays. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CHILDREN_LAYER, childrenManifestPath, layerName, manifestPath } from "../../../lib/install/paths.ts";
import { newSciSyncObj, TIMELINE } from "../../findings/rules/cases/sharing.ts";
import { type Body, built, needLinux, SCI_SYNC } from "../../support/index.ts";
import { installOverlay, OVERLAY } from "../../support/run/overlay.ts";
import { faulty, faultyImport, WRONG_TYPE } from "../cli/programs.ts";
import { Sandbox } from "../cli/sandbox.ts";

needLinux();

const KHRONOS = "VK_LAYER_KHRONOS_validation";
const errorsIn = (stderr: string) => stderr.match(/(?<=^Validation Error: \[ )\S+/gm);
const failure = (stdout: string) => stdout.match(/^FAIL .*/m)?.[0];

type Entry = { name: string; path: string; control: string; treat_as_implicit_manifest?: boolean };

/** Writes what Vulkan Configurator would. Without `others`, the loader finds no layer that is not listed. */
function configure(home: string, layers: Entry[], others = true): string {
  const folder = join(home, ".local/share/vulkan/loader_settings.d");
  const settings = { layers: [...layers, ...(others ? [{ control: "unordered_layer_location" }] : [])] };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "vk_loader_settings.json"), JSON.stringify({ file_format_version: "1.0.0", settings }));
  return join(folder, "vk_loader_settings.json");
}

const ours = (layer, control = "auto"): Entry => ({ name: layerName(layer), path: manifestPath(layer), control });
const khronos = (box: Sandbox): Entry => ({
  name: KHRONOS,
  path: `${box.env.VK_LAYER_PATH}/khronos.json`,
  control: "on",
});
const implicit = (name: string, path: string): Entry => ({
  name,
  path,
  control: "auto",
  treat_as_implicit_manifest: true,
});

/** Uses the emulation's Win32 and SciSync commands, and makes one mistake. */
const shares: Body = (p) => {
  newSciSyncObj(p.device(SCI_SYNC), TIMELINE);
  faultyImport(p);
};

test.for(["system", "current"] as const)(
  "on the %s loader, the emulation lies above the Khronos layer",
  async (loader) => {
    const box = new Sandbox({ loader, khronos: true });
    const { stderr } = await box.cli(["run", "--emulate", "--", ...box.program(shares)]);
    expect(errorsIn(stderr), stderr).toEqual([WRONG_TYPE]);
    expect(stderr).not.toMatch(/was ended by|Khronos layer is above/);
  },
);

test("the demo runs beside the Khronos layer", async () => {
  const { status, stderr } = await new Sandbox({ khronos: true }).cli([
    "run",
    "--emulate",
    "--",
    built("interop-demo"),
    "mended",
  ]);
  expect(status, stderr).toBe(0);
});

describe("a loader settings file", () => {
  const orders = (items: string[]): string[][] =>
    items.length === 0
      ? [[]]
      : items.flatMap((first) => orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));

  test("may put our three layers and an overlay in any order", async () => {
    const box = new Sandbox({ loader: "current" });
    const entries = {
      validation: ours("validation"),
      emulation: ours("emulation"),
      children: implicit(CHILDREN_LAYER, childrenManifestPath()),
      overlay: implicit(OVERLAY, installOverlay(box.root, built("liboverlay.so"))),
    };
    const all = orders(Object.keys(entries));
    // Each order has a home of its own, so that one checker serves them all.
    const children = all.map((order, i) => {
      const home = join(box.root, `home ${i}`);
      configure(
        home,
        order.map((name) => entries[name]),
        false,
      );
      return `HOME='${home}' '${box.program(faultyImport).join("' '")}'`;
    });
    const { stderr } = await box.cli(["run", "--emulate", "--json", "report.json", "sh", "-c", children.join(" && ")]);
    const errors = box.report().findings.filter(({ severity }) => severity === "error");
    expect(errors, stderr).toMatchObject(all.map(() => ({ id: WRONG_TYPE, count: 1 })));
    expect(box.report().complete).toBe(true);
  });

  test("may list a registered copy, sorted by name, beside the one that runs", async () => {
    const box = new Sandbox({ loader: "current", khronos: true });
    const own = box.command;
    box.copyPackage();
    await box.cli(["register"]);
    const registered = (layer, folder: string): Entry => ({
      ...ours(layer),
      path: join(box.home, folder, `vulkan/explicit_layer.d/VkLayer_interlock_${layer}.json`),
    });
    configure(box.home, [registered("emulation", ".local/share"), registered("validation", ".config"), khronos(box)]);
    for (const command of [box.command, own]) {
      box.command = command;
      const { stderr } = await box.cli(["run", "--emulate", "--json", "report.json", ...box.program(shares)]);
      expect(errorsIn(stderr), stderr).toEqual([WRONG_TYPE]);
      expect(box.report()).toMatchObject({ complete: true, processes: [{}] });
    }
  });

  test("that puts the Khronos layer above the emulation is explained, and `doctor` still passes", async () => {
    const box = new Sandbox({ loader: "current", khronos: true });
    configure(box.home, [khronos(box)]);
    const { stderr } = await box.cli(["run", "--emulate", "--", ...box.program(shares)]);
    expect(stderr).toContain("the Khronos layer is above the emulation");
    const { status, stdout } = await box.cli(["doctor"]);
    expect(status, stdout).toBe(0);
    // Its report of the same fault does not pass for ours.
    const broken = await box.cli(["doctor"], { env: { VK_INTERLOCK_NODE: "/no/node" } });
    expect(failure(broken.stdout)).toContain("missed the fault");
  });

  test("that hides the layer is named, by `doctor` and by `run`", async () => {
    const box = new Sandbox({ loader: "current", khronos: true });
    const file = configure(box.home, [khronos(box)], false);
    expect(failure((await box.cli(["doctor"])).stdout)).toContain(`settings file ${file} hides the layer`);
    expect(await box.cli(["run", ...box.program(faulty)])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(file),
    });
  });
});

test.for(["system", "current"] as const)(
  "on the %s loader, `doctor` is right about VK_LOADER_LAYERS_DISABLE",
  async (loader) => {
    const box = new Sandbox({ loader });
    const env = { VK_LOADER_LAYERS_DISABLE: "*INTERLOCK*" };
    // Loaders differ in whether VK_INSTANCE_LAYERS beats it.
    const hidden = (await box.cli(["run", ...box.program(faulty)], { env })).status === 2;
    const { stdout } = await box.cli(["doctor"], { env });
    expect(failure(stdout)).toEqual(
      hidden ? expect.stringContaining("VK_LOADER_LAYERS_DISABLE=*INTERLOCK* hides") : undefined,
    );
  },
);

test("`doctor` lists what can be exported, not what is advertised", async () => {
  const { stdout } = await new Sandbox({ driver: "swiftshader" }).cli(["doctor"]);
  // SwiftShader has VK_KHR_external_semaphore_fd, but for binary semaphores and opaque descriptors alone.
  expect(stdout).toMatch(/^ +OPAQUE_FD +yes +with --emulate +with --emulate$/m);
  expect(stdout).toMatch(/^ +SYNC_FD +with --emulate +no +with --emulate$/m);
  expect(stdout).toMatch(/^ +D3D12_FENCE +with --emulate +with --emulate +-$/m);
});
