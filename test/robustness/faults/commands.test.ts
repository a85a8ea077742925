/** The hooks of vkCmd* commands: when they are there, and what they bear. */
import { describe, expect } from "vitest";
import { libraryPath } from "../../../lib/install/paths.ts";
import { commands, type Field, structs } from "../../support/generated/layouts.ts";
import {
  type Body,
  built,
  type Commands,
  commandPath,
  type Device,
  type Fields,
  MEMORY_FD,
  type Variable,
  WILD,
} from "../../support/index.ts";
import { runBare } from "./bare-chain.ts";
import { test } from "./stage.ts";

const RECORDED = Object.keys(commands).filter((name) => name.startsWith("vkCmd"));
const MAX_USES = 65_536;

function checked(flags: string[], program: string, args: string[], env = {}): string {
  const command = [process.execPath, commandPath(), "run", ...flags, "--", built(program), libraryPath("validation")];
  return runBare([...command, ...args], { ...process.env, ...env }).stdout;
}

describe("the program gets the next layer's pointer for every vkCmd* command", () => {
  const hooked = (extension: string, flags: string[] = [], env = {}) => {
    const lines = checked(flags, "vk-bare-chain", [extension, ...RECORDED], env).split("\n");
    return RECORDED.filter((name) => !lines.includes(`offered ${name} next next next`));
  };

  test("on a device with no external-memory extension", () => {
    expect(hooked("VK_KHR_external_semaphore_fd")).toEqual([]);
  });

  test("with --no-commands, or its variable", () => {
    expect(hooked("VK_KHR_external_memory_fd", ["--no-commands"])).toEqual([]);
    expect(hooked("VK_KHR_external_memory_fd", [], { VK_INTERLOCK_NO_COMMANDS: "1" })).toEqual([]);
  });

  test("but otherwise only for those that use no memory", () => {
    const names = hooked("VK_KHR_external_memory_fd");
    expect(names).toEqual(expect.arrayContaining(["vkCmdCopyBuffer", "vkCmdPipelineBarrier2", "vkCmdDraw"]));
    expect(names).not.toContain("vkCmdSetLineWidth");
  });
});

test("threads that record take a lock only to number their call site", () => {
  const [, count, locks] = /(\d+) commands, (\d+) locks/.exec(checked([], "vk-recording-stress", [])) ?? [];
  expect(count).toBe("80000");
  // Each of the eight threads may find the one site new.
  expect(Number(locks)).toBeGreaterThanOrEqual(1);
  expect(Number(locks)).toBeLessThanOrEqual(8);
});

/** Two devices run what `record` gives them on one buffer, with nothing between them. */
function racing(record: (c: Commands, buffer: Variable) => void): Body {
  return (p) => {
    const [one, other] = [p.device(MEMORY_FD), p.device(MEMORY_FD)];
    const options = { info: { size: 1 << 20 }, memory: { size: 1 << 20 } };
    const { resource, memory } = one.memory.sharedBuffer(options);
    const imported = other.memory.importBuffer(one.memory.exportFd(memory), options).resource;
    one.queue.submit({ commands: [one.commands((c) => record(c, resource))] });
    other.queue.submit({ commands: [other.commands((c) => c.fill(imported))] });
  };
}

test.for([
  ["run", { args: ["--no-commands"] }],
  ["own", { env: { VK_INTERLOCK_NO_COMMANDS: "1" } }],
  ["run", { files: { "vk_layer_settings.txt": "interlock_validation.no_commands = true" } }],
] as const)("no race is looked for when commands are switched off: %s, %j", async ([checker, options], { stage }) => {
  const body = racing((c, buffer) => c.fill(buffer));
  expect((await stage.run(body, { driver: "lavapipe", checker })).problems).toEqual(["RACE-write-write"]);
  expect((await stage.run(body, { driver: "lavapipe", checker, ...options })).problems).toEqual([]);
});

describe("a command buffer with very many uses", () => {
  const fills = (count: number, stride: number) => (c: Commands, buffer: Variable) => {
    const p = c.device.program;
    p.repeat(count, (i) => c.fill(buffer, { offset: p.multiply(i, stride), size: 4 }));
  };

  test.for([
    ["at the bound", fills(MAX_USES, 8)],
    ["beyond it, if they adjoin", fills(2 * MAX_USES, 4)],
  ] as const)("is checked %s", async ([, record], { stage }) => {
    const { problems, report } = await stage.run(racing(record), { driver: "lavapipe" });
    expect({ problems, complete: report.complete }).toEqual({ problems: ["RACE-write-write"], complete: true });
  });

  test.for<[string, (c: Commands, buffer: Variable) => void]>([
    ["of its own", fills(MAX_USES + 1, 8)],
    [
      "in secondary command buffers",
      (c, buffer) =>
        c.execute(
          ...[0, 1].map(() =>
            c.device.commands((inner) => fills(MAX_USES / 2 + 1, 8)(inner, buffer), { secondary: true }),
          ),
        ),
    ],
  ])("makes the check incomplete beyond the bound: %s", async ([, record], { stage }) => {
    const { problems, report } = await stage.run(racing(record), { driver: "lavapipe" });
    expect(problems).toEqual([]);
    expect(report).toMatchObject({ complete: false, reasons: [expect.stringContaining("more than 65,536 times")] });
  });
});

interface Spoiling {
  /** What takes the place of a pointer, and of the count that goes with it. */
  pointer(d: Device): Fields[string];
  count: number;
}

const SPOILINGS: Record<string, Spoiling> = {
  "null pointers": { pointer: () => 0, count: 1 },
  "wild pointers": { pointer: () => WILD, count: 1 },
  "absurd counts": { pointer: (d) => d.program.memory(256), count: 2 ** 32 - 1 },
  "arrays that run into an unreadable page": {
    pointer: (d) => d.program.beforeGuardPage(new Uint8Array(8)),
    // An array that shares the count is read as far too, which must not take it past the end of the script's data.
    count: 3,
  },
};

/** The driver beneath does nothing with these. */
const CREATIONS = Object.keys(commands).filter((name) =>
  /^vk(Create(RenderPass|Framebuffer|DescriptorSetLayout|PipelineLayout|DescriptorUpdateTemplate|(Image|Buffer)View)|UpdateDescriptorSet)/.test(
    name,
  ),
);

test.for(Object.keys(SPOILINGS))("the layer survives %s, at each depth of each command", async (name, { stage }) => {
  const { pointer, count } = SPOILINGS[name];
  const body: Body = (p) => {
    const d = p.device(MEMORY_FD);
    const spoilt = pointer(d);
    const handles: Record<string, Variable> = {
      VkDevice: d.handle,
      VkBuffer: d.memory.buffer(),
      VkImage: d.memory.image(),
    };
    handles.VkCommandBuffer = d.commandBuffer();
    d.call("vkBeginCommandBuffer", { commandBuffer: handles.VkCommandBuffer, pBeginInfo: {} });

    /** Pointers are sound for `depth` more steps. Handles are of shareable resources, so that the layer looks closer. */
    const fieldsOf = (members: readonly Field[], depth: number): Fields =>
      Object.fromEntries(
        members.flatMap(({ name, type, pointers, isConst, length }) => {
          if (pointers === 0) return handles[type] ? [[name, handles[type]]] : [];
          if (!isConst || name === "pAllocator") return [];
          const counted = members.some((each) => each.name === length);
          if (depth === 0 || !structs[type]) return [[name, spoilt], ...(counted ? [[length, count]] : [])];
          const inner = fieldsOf(structs[type].members, depth - 1);
          return [[name, counted ? [inner] : inner]];
        }),
      );
    for (const command of [...CREATIONS, ...RECORDED]) {
      for (const depth of [0, 1, 2]) {
        d.call(command, fieldsOf(commands[command].parameters, depth));
      }
    }
    d.call("vkEndCommandBuffer", { commandBuffer: handles.VkCommandBuffer });
    d.call("vkCmdFillBuffer", { commandBuffer: WILD, dstBuffer: handles.VkBuffer });
  };
  const { status, report, stderr } = await stage.run(body, { driver: "mock", loader: "current" });
  expect({ status, reasons: report.reasons }, stderr).toEqual({ status: 0, reasons: [] });
});
