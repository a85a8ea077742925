import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BACKWARD, faulty, faultyImport, WRONG_TYPE } from "../cli/programs.ts";
import { Sandbox } from "../cli/sandbox.ts";

const LAYER = { VK_INSTANCE_LAYERS: "VK_LAYER_INTERLOCK_validation" };

test("after `register` one variable is enough, and `unregister` removes only what it wrote", async () => {
  const box = new Sandbox();
  const binaries = box.copyPackage();
  const shipped = box.files(binaries);
  const theirs = ".config/vulkan/explicit_layer.d/theirs.txt";
  mkdirSync(join(box.home, theirs, ".."), { recursive: true });
  writeFileSync(join(box.home, theirs), "");

  expect((await box.cli(["register"])).status).toBe(0);
  expect(box.files(box.home)).toContain(".config/vulkansc/explicit_layer.d/VkLayer_interlock_validation.json");
  // As from a desktop, whose PATH has no Node.js.
  const { status, stderr } = await box.exec(box.program(faulty), { env: { ...LAYER, PATH: box.folder } });
  expect(stderr).toContain(`Validation Error: [ ${BACKWARD} ]`);
  expect(status).toBe(0);
  expect([...box.files(), ...box.files(box.temporary)]).toEqual([]);
  expect(await box.exec(box.program(faulty))).toMatchObject({ status: 0, stderr: "" });
  expect((await box.cli(["doctor"])).stdout).toMatch(/^ok .* through VK_INSTANCE_LAYERS alone/m);

  expect((await box.cli(["unregister"])).status).toBe(0);
  expect(box.files(box.home)).toEqual([theirs]);
  expect(box.files(binaries)).toEqual(shipped);
  expect((await box.cli(["unregister"])).stderr).toContain("Nothing was registered");
});

test("with no Node.js, the layer gives the remedy and the program runs", async () => {
  const box = new Sandbox();
  box.copyPackage();
  const command = ["/usr/bin/env", "-u", "VK_INTERLOCK_NODE", `PATH=${box.folder}`, ...box.program(faulty)] as const;
  const { status, stderr } = await box.underEnv([], [...command]);
  expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(/Node\.js.*VK_INTERLOCK_NODE/)]);
  expect(status).toBe(0);
});

test("a home that cannot be written is refused with the remedy", async () => {
  const box = new Sandbox();
  box.copyPackage();
  writeFileSync(join(box.home, ".config"), "");
  const { status, stderr } = await box.cli(["register"]);
  expect(stderr).toMatch(/Cannot register the layers: .*\.config.*need no registration/s);
  expect(status).toBe(2);
});

test.each(["system", "current"] as const)("the %s loader puts the emulation beneath the checks", async (loader) => {
  const box = new Sandbox({ loader });
  box.copyPackage();
  const program = box.program(faultyImport);
  const emulate = { VK_INTERLOCK_EMULATE: "true" };
  const ways = {
    "run --emulate": () => box.cli(["run", "--emulate", ...program]),
    "run with the variable": () => box.cli(["run", ...program], { env: emulate }),
    "env --emulate": () => box.underEnv(["--emulate"], program),
    "env, then the variable": () => box.underEnv([], program, { env: emulate }),
    "register, then the variable": async () => {
      await box.cli(["register"]);
      return box.exec(program, { env: { ...LAYER, ...emulate } });
    },
    "register, then both names": () =>
      box.exec(program, { env: { VK_INSTANCE_LAYERS: `${LAYER.VK_INSTANCE_LAYERS}:VK_LAYER_INTERLOCK_emulation` } }),
    "register, then run": () => box.cli(["run", ...program], { env: emulate }),
  };
  for (const [way, start] of Object.entries(ways)) {
    const { stderr } = await start();
    expect.soft(stderr.match(/(?<=^Validation Error: \[ )\S+/gm), `${way}: ${stderr}`).toEqual([WRONG_TYPE]);
  }
});
