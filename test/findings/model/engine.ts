/** Feeds the steps of a program to the engine, with no driver. */
import fc from "fast-check";
import type { Batch } from "../../../lib/core/work.ts";
import { builtinRules } from "../../../lib/rules/builtin.ts";
import { type SyntheticCall, SyntheticProcess } from "../../../lib/user-rules/check-calls.ts";
import { validProgram } from "../../support/reference/generator.ts";
import { listing, type Point, QUEUES, type Step, type SyncObject } from "../../support/reference/steps.ts";
import { OPAQUE_FD, VK } from "../../support/vulkan/constants.ts";
import { MAX_DIFFERENCE } from "../../support/vulkan/setup.ts";

const DEVICE = 10;
const FIRST_QUEUE = 20;
const POOL = 30;
const FIRST_OBJECT = 100;

export const seeds = fc.noShrink(fc.noBias(fc.nat()));

/** Valid programs. A failing one shrinks to its shortest failing start. */
export const programs = fc.tuple(seeds, fc.noBias(fc.nat(50))).map(([seed, length]) => {
  const { steps } = validProgram(seed, length);
  return { steps, [fc.toStringMethod]: () => `\n${listing(steps)}\n` };
});

/** The same cases on every run. Set MODEL_SEED and MODEL_RUNS for others, and more. */
export const parameters = { seed: Number(process.env.MODEL_SEED ?? 1), numRuns: Number(process.env.MODEL_RUNS ?? 60) };

export class Engine {
  readonly synthetic = new SyntheticProcess(builtinRules);
  /** The batches of the calls that succeed, in the order of submission. */
  readonly batches: Batch[] = [];
  private readonly handles = new Map<SyncObject, number>();

  constructor() {
    const { process } = this.synthetic;
    const pNext = [
      { name: "VkPhysicalDeviceTimelineSemaphoreFeatures", timelineSemaphore: 1 },
      { name: "VkPhysicalDeviceSynchronization2Features", synchronization2: 1 },
    ];
    process.thread(1).notes = { device: { maxTimelineSemaphoreValueDifference: Number(MAX_DIFFERENCE) } };
    this.call("vkCreateDevice", { pCreateInfo: { pNext, pQueueCreateInfos: [{ queueCount: QUEUES }] } }, DEVICE);
    for (let i = 0; i < QUEUES; i++) this.call("vkGetDeviceQueue", { queueIndex: i }, FIRST_QUEUE + i);
    this.call("vkCreateCommandPool", { pCreateInfo: {} }, POOL);
  }

  /** Gives what makes the call return. With `failure`, that is its result. */
  begin(step: Step, thread = 1, failure?: number): () => void {
    const call = this.callOf(step);
    const args = { device: DEVICE, ...call.arguments };
    const end = this.synthetic.begin({ ...call, arguments: args, ...(failure && { result: failure }) }, thread);
    const open = this.synthetic.process.thread(thread).call;
    for (let batch = open?.batch; !failure && batch && batch.call === open; batch = batch.next)
      this.batches.push(batch);
    return end;
  }

  take(step: Step, failure?: number): void {
    this.begin(step, 1, failure)();
    if (step.do !== "create" || step.object.type !== "buffer") return;
    const flags = step.object.simultaneous ? VK.COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT : 0;
    this.call("vkBeginCommandBuffer", {
      device: undefined,
      commandBuffer: this.handle(step.object),
      pBeginInfo: { flags },
    });
  }

  export(object: SyncObject): void {
    const isFence = object.type === "fence";
    const pGetFdInfo = { [isFence ? "fence" : "semaphore"]: this.handle(object), handleType: OPAQUE_FD };
    this.call(isFence ? "vkGetFenceFdKHR" : "vkGetSemaphoreFdKHR", { pGetFdInfo }, 3);
  }

  payloadOf(timeline: SyncObject) {
    return this.synthetic.process.devices.get(DEVICE)?.semaphores.get(this.handle(timeline))?.payload;
  }

  /** Each as `severity id: message`. */
  problems(): string[] {
    return this.synthetic.findings().map(({ severity, id, message }) => `${severity} ${id}: ${message}`);
  }

  private call(name: string, args: object, output?: number): void {
    this.synthetic.call({ function: name, arguments: { device: DEVICE, ...args }, output: output && [output] });
  }

  private readonly handle = (object: SyncObject | undefined): number => {
    if (object && !this.handles.has(object)) this.handles.set(object, FIRST_OBJECT + this.handles.size);
    return (object && this.handles.get(object)) ?? 0;
  };

  private creationOf(object: SyncObject): Omit<SyntheticCall, "output"> {
    if (object.type === "buffer") {
      const pAllocateInfo = { commandPool: POOL, commandBufferCount: 1 };
      return { function: "vkAllocateCommandBuffers", arguments: { pAllocateInfo } };
    }
    if (object.type === "fence") {
      const pNext = [{ name: "VkExportFenceCreateInfo", handleTypes: OPAQUE_FD }];
      return { function: "vkCreateFence", arguments: { pCreateInfo: { pNext, flags: Number(object.signalled) } } };
    }
    const type = object.type === "timeline" && {
      semaphoreType: VK.SEMAPHORE_TYPE_TIMELINE,
      initialValue: object.initial,
    };
    const pNext = [
      { name: "VkExportSemaphoreCreateInfo", handleTypes: OPAQUE_FD },
      { name: "VkSemaphoreTypeCreateInfo", ...type },
    ];
    return { function: "vkCreateSemaphore", arguments: { pCreateInfo: { pNext } } };
  }

  private callOf(step: Step): SyntheticCall {
    const { handle } = this;
    const semaphores = (points: Point[]) => points.map(({ object }) => handle(object));
    const values = (points: Point[]) => points.map(({ value }) => value);
    const infos = (points: Point[]) => points.map(({ object, value }) => ({ semaphore: handle(object), value }));
    const result = "ready" in step && !step.ready ? VK.TIMEOUT : 0;
    const queue = FIRST_QUEUE + ("queue" in step ? step.queue : 0);
    switch (step.do) {
      case "create":
        return { ...this.creationOf(step.object), output: [handle(step.object)] };
      case "destroy":
        if (step.object.type === "buffer")
          return { function: "vkFreeCommandBuffers", arguments: { pCommandBuffers: [handle(step.object)] } };
        if (step.object.type === "fence")
          return { function: "vkDestroyFence", arguments: { fence: handle(step.object) } };
        return { function: "vkDestroySemaphore", arguments: { semaphore: handle(step.object) } };
      case "reset":
        return { function: "vkResetFences", arguments: { pFences: [handle(step.object)] } };
      case "signal":
        return { function: "vkSignalSemaphore", arguments: { pSignalInfo: infos([step])[0] } };
      case "submit": {
        const pSubmits = step.batches.map(({ waits, buffers, signals }) => ({
          pNext: [
            {
              name: "VkTimelineSemaphoreSubmitInfo",
              pWaitSemaphoreValues: values(waits),
              pSignalSemaphoreValues: values(signals),
            },
          ],
          // Each of the two commands takes the members that it has.
          pWaitSemaphores: semaphores(waits),
          pWaitDstStageMask: waits.map(() => VK.PIPELINE_STAGE_ALL_COMMANDS_BIT),
          pCommandBuffers: buffers.map(handle),
          pSignalSemaphores: semaphores(signals),
          pWaitSemaphoreInfos: infos(waits),
          pCommandBufferInfos: buffers.map((buffer) => ({ commandBuffer: handle(buffer) })),
          pSignalSemaphoreInfos: infos(signals),
        }));
        return { function: step.command, arguments: { queue, pSubmits, fence: handle(step.fence) } };
      }
      case "waitValues": {
        const flags = step.any ? VK.SEMAPHORE_WAIT_ANY_BIT : 0;
        const pWaitInfo = { flags, pSemaphores: semaphores(step.points), pValues: values(step.points) };
        return { function: "vkWaitSemaphores", arguments: { pWaitInfo }, result };
      }
      case "waitFences": {
        const pFences = step.fences.map(handle);
        return { function: "vkWaitForFences", arguments: { pFences, waitAll: Number(!step.any) }, result };
      }
      case "fenceStatus":
        return {
          function: "vkGetFenceStatus",
          arguments: { fence: handle(step.object) },
          result: result && VK.NOT_READY,
        };
      case "counter": {
        const value = step.value ?? 0n;
        const output = [value <= Number.MAX_SAFE_INTEGER ? Number(value) : value];
        return { function: "vkGetSemaphoreCounterValue", arguments: { semaphore: handle(step.object) }, output };
      }
      case "queueIdle":
        return { function: "vkQueueWaitIdle", arguments: { queue } };
      case "deviceIdle":
        return { function: "vkDeviceWaitIdle", arguments: {} };
    }
  }
}
