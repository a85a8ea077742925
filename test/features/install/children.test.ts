/** The children of `run`, whatever they do to their environment. */
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { run } from "../../../lib/index.ts";
import { type Body, need, needLinux, needProgram } from "../../support/index.ts";
import { BACKWARD, clean, faulty, faultyImport, leaky, WRONG_TYPE } from "../cli/programs.ts";
import { Sandbox } from "../cli/sandbox.ts";

needLinux();

const line = (words: readonly string[]) => words.map((word) => `'${word}'`).join(" ");

describe.each(["system", "current"] as const)("on the %s loader", (loader) => {
  const OWN_VARIABLES = [
    ["VK_INSTANCE_LAYERS="],
    ["VK_LAYER_PATH=/nowhere"],
    ["VK_ADD_LAYER_PATH=/nowhere"],
    ["-u", "VK_INSTANCE_LAYERS", "-u", "VK_ADD_LAYER_PATH"],
    [],
  ];

  test("a child with layer variables of its own is checked, once, and has the emulation", async () => {
    const box = new Sandbox({ loader });
    const children = OWN_VARIABLES.map((words) => line(["env", ...words, ...box.program(faultyImport)]));
    const script = [line(box.program(clean)), ...children].join(" && ");
    const { status, stderr } = await box.cli(["run", "--emulate", "--json", "report.json", "sh", "-c", script]);
    const { complete, findings } = box.report();
    expect({ status, complete }, stderr).toEqual({ status: 1, complete: true });
    const errors = findings.filter(({ severity }) => severity === "error");
    expect(errors).toMatchObject(OWN_VARIABLES.map(() => ({ id: WRONG_TYPE, count: 1 })));
  });

  test("a child that asks for the Khronos layer alone gets both", async () => {
    const box = new Sandbox({ loader, khronos: true });
    const { VK_LAYER_PATH, VK_INSTANCE_LAYERS } = box.env;
    const child = [
      "env",
      `VK_LAYER_PATH=${VK_LAYER_PATH}`,
      `VK_INSTANCE_LAYERS=${VK_INSTANCE_LAYERS}`,
      ...box.program(faulty),
    ];
    const { status, stdout } = await box.cli(
      ["run", "--json", "report.json", "sh", "-c", `${line(box.program(clean))}; ${line(child)}`],
      {
        env: { VK_LAYER_PATH: undefined, VK_INSTANCE_LAYERS: undefined },
      },
    );
    expect(status).toBe(1);
    expect(box.report().findings).toMatchObject([{ id: BACKWARD, count: 3 }]);
    // The Khronos layer writes there, and we do not.
    expect(stdout).toContain(BACKWARD);
  });
});

test("VK_IMPLICIT_LAYER_PATH hides no child, and the user's data folders stay", async () => {
  const box = new Sandbox({ loader: "current" });
  const script = `echo "$XDG_DATA_DIRS"; VK_INSTANCE_LAYERS= ${line(box.program(faulty))}`;
  const { status, stdout } = await box.cli(["run", "sh", "-c", script], {
    env: { VK_IMPLICIT_LAYER_PATH: "/nowhere" },
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^\/usr\/local\/share:\/usr\/share:/);
});

test("a test with an ENVIRONMENT of its own is checked under ctest, and its finding names it", async () => {
  const box = new Sandbox();
  const [good, bad] = [box.program(clean), box.program(faulty)];
  const add = (name: string, words: string[]) => `add_test(${name} "${words.join('" "')}")\n`;
  const own = 'set_tests_properties(bad PROPERTIES ENVIRONMENT "VK_INSTANCE_LAYERS=;VK_LAYER_PATH=/nowhere")\n';
  box.write("CTestTestfile.cmake", add("good", good) + add("bad", bad) + own);
  const { status, stderr } = await box.cli(["run", "--", needProgram("ctest")]);
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining(bad[1]) });
});

describe("a child under a run of its own", () => {
  const nested = (box: Sandbox, body: Body) => line([process.execPath, box.command, "run", "--", ...box.program(body)]);

  test("counts as checked if it is clean, and leaves no file", async () => {
    const box = new Sandbox();
    const script = `${nested(box, clean)} && test -s "$VK_INTERLOCK_NESTED_RUNS" && printf %s "$VK_INTERLOCK_NESTED_RUNS"`;
    const { status, stdout, stderr } = await box.cli(["run", "sh", "-c", script]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining("1 inner run") });
    expect(stderr).not.toContain("not a variable");
    expect(existsSync(stdout)).toBe(false);
  });

  test.for([
    [leaky, "1 warning"],
    [faulty, "1 error"],
  ] as const)("makes the outer check incomplete if it has a finding: %$", async ([body, found]) => {
    const box = new Sandbox();
    const script = `${nested(box, body)}; ${line(box.program(clean))}`;
    const { status } = await box.cli(["run", "--json", "report.json", "sh", "-c", script]);
    expect(status).toBe(2);
    expect(box.report().reasons[0]).toContain(`a vk-interlock run of its own, which found ${found}`);
  });
});

describe("a Vulkan child that cannot be checked", () => {
  /** Longer than the checker's pause between two looks. The request for a report then makes it look. */
  const LOOK_MILLISECONDS = 300;

  /** Runs a clean program and then `child`, which is held until the checker has looked at it. */
  async function withChild(box: Sandbox, child: string, ready: (program) => Promise<unknown>) {
    const fifo = `mkfifo go; ${line(box.program(clean))} && ${child} <go`;
    let looked: Promise<unknown> | undefined;
    const result = await run(
      "sh",
      ["-c", `${fifo} & exec 3>go; until [ -e looked ]; do sleep 0.05; done; echo >&3; wait`],
      {
        cwd: box.folder,
        env: box.env,
        onSpawn(program, checker) {
          looked = ready(program)
            .then(() => setTimeout(LOOK_MILLISECONDS))
            .then(() => checker.report())
            .finally(() => box.write("looked", ""));
        },
      },
    );
    await looked;
    return result;
  }

  const held: Body = (p) => {
    p.device();
    p.show("ready");
    p.awaitInput();
  };
  const DRIVER = 'VK_ICD_FILENAMES="$VK_ICD_FILENAMES"';

  test.for([
    [`env -i ${DRIVER}`, /without VK_INTERLOCK_CHANNEL/],
    ["env VK_LOADER_LAYERS_DISABLE='~all~' VK_INSTANCE_LAYERS=", /with VK_LOADER_LAYERS_DISABLE/],
  ] as const)("makes the check incomplete: %s", async ([start, cause]) => {
    const box = new Sandbox({ loader: start.includes("DISABLE") ? "current" : "system" });
    const program = box.program(held);
    const result = await withChild(box, `${start} ${line(program)}`, () => box.shown(program, "ready"));
    expect(result).toMatchObject({ exitCode: 2, reasons: [expect.stringMatching(cause)] });
    expect(result.reasons[0]).toContain("vk-script) used Vulkan");
  });

  test("is not one that makes no Vulkan call, or one that is checked all the same", async () => {
    const box = new Sandbox();
    const idle = box.program((p) => {
      p.show("ready");
      p.awaitInput();
    });
    const checked = box.program(held);
    const children = [
      [`env -i ${DRIVER}`, idle],
      ["env VK_LOADER_LAYERS_DISABLE=VK_LAYER_other", checked],
    ] as const;
    for (const [start, program] of children) {
      await box.exec(["rm", "-f", "go", "looked"]);
      const result = await withChild(box, `${start} ${line(program)}`, () => box.shown(program, "ready"));
      expect(result).toMatchObject({ exitCode: 0, complete: true });
    }
  });

  test("is not one that has only loaded a driver, and written its title over its environment", async () => {
    const box = new Sandbox();
    const driver = JSON.parse(readFileSync(`${box.env.VK_DRIVER_FILES}`, "utf8")).ICD.library_path;
    const retitle = '$0 = "title " x 1000; $| = 1; print "ready"; <STDIN>';
    const child = line(["env", `LD_PRELOAD=libvulkan.so.1:${driver}`, needProgram("perl"), "-e", retitle]);
    expect(await withChild(box, child, (program) => once(program.stdout, "data"))).toMatchObject({ reasons: [] });
  });

  test("makes the check incomplete if it has 32 bits, and is named as the command", async () => {
    const box = new Sandbox();
    const flags = ["-m32", "-nostdlib", "-static", "-fno-stack-protector", "-fno-exceptions", "-Wl,-eStart"];
    spawnSync(needProgram("c++"), [...flags, join(import.meta.dirname, "stray32.cpp"), "-o", box.path("old")]);
    for (const library of ["libvulkan.so.1", "libvulkan_driver.so"]) box.write(library, "-");
    need("a way to run 32-bit x86 programs", spawnSync(box.path("old"), { cwd: box.folder }).status === 0);
    const result = await withChild(box, "./old", (program) => once(program.stdout, "data"));
    expect(result).toMatchObject({ exitCode: 2, reasons: [expect.stringMatching(/old\) .*32-bit/)] });
    expect(await box.cli(["run", "./old"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("./old is a 32-bit program"),
    });
  });
});
