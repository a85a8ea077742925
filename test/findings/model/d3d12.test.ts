/** Random turns on one fence that Direct3D 12 and Vulkan share, fed to the engine with no driver. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { HANDLE_OPEN } from "../../../lib/generated/enums.ts";
import { VK } from "../../support/vulkan/constants.ts";
import { Engine, parameters } from "./engine.ts";

const [DEVICE, FENCE, FRAME, SEMAPHORE, EVENT] = [10, 500, 501, 502, 4];
const QUEUES = { first: 510, second: 511, vulkan: 20 };

const turn = fc.record({
  by: fc.constantFrom("first", "second", "vulkan", "host"),
  /** How it is kept behind the turn before it. */
  order: fc.constantFrom("queue", "block", "poll", "event", "other event"),
  /** Whether the device has caught up by then, which the program does not know. */
  quick: fc.boolean(),
});

class Program {
  readonly engine = new Engine();
  private completed = 0;
  private value = 0;

  constructor() {
    this.call("ID3D12Device::CreateFence", {}, FENCE);
    this.call("ID3D12Device::CreateFence", {}, FRAME);
    for (const queue of [QUEUES.first, QUEUES.second]) this.call("ID3D12Device::CreateCommandQueue", {}, queue);
    const pNext = [{ name: "VkSemaphoreTypeCreateInfo", semaphoreType: VK.SEMAPHORE_TYPE_TIMELINE }];
    this.call("vkCreateSemaphore", { pCreateInfo: { pNext } }, SEMAPHORE);
    this.note({ handle: { state: HANDLE_OPEN, object: 1, exportNumber: 1 } });
    this.call("ID3D12Device::CreateSharedHandle", { pObject: FENCE, isFence: 1 }, 8);
    this.note({ handle: { state: HANDLE_OPEN, object: 1, exportNumber: 0 } });
    const handleType = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
    this.call("vkImportSemaphoreWin32HandleKHR", {
      pImportSemaphoreWin32HandleInfo: { semaphore: SEMAPHORE, handleType, handle: 8, name: null },
    });
  }

  /** With no `order`, nothing keeps the turn behind the last one. */
  take({ by, order, quick }): void {
    const last = this.value++;
    const how = by === "host" && order === "queue" ? "block" : order;
    if (how !== undefined && how !== "queue") this.await(how, last);
    if (quick) this.completed = last;
    const waits = how === "queue" ? [last] : [];
    const signal = { fence: FENCE, Value: this.value, completed: this.completed };
    if (by === "vulkan") this.submit(waits);
    else if (by === "host") {
      this.call("ID3D12Fence::Signal", signal);
      this.completed = this.value;
    } else {
      for (const Value of waits) this.call("ID3D12CommandQueue::Wait", { queue: QUEUES[by], fence: FENCE, Value });
      this.call("ID3D12CommandQueue::Signal", { queue: QUEUES[by], ...signal });
    }
  }

  end(how): void {
    this.await(how, this.value);
    this.note({ counters: [{ semaphore: SEMAPHORE, value: this.completed }] });
    this.call("vkDestroySemaphore", { semaphore: SEMAPHORE });
    this.call("ID3D12Fence::Release", { fence: FENCE, completed: this.completed });
  }

  private await(how, Value: number): void {
    if (how === "poll") this.call("ID3D12Fence::GetCompletedValue", { fence: FENCE }, Value);
    else if (how === "other event") {
      this.call("ID3D12CommandQueue::Wait", { queue: QUEUES.second, fence: FENCE, Value });
      this.call("ID3D12CommandQueue::Signal", { queue: QUEUES.second, fence: FRAME, Value, completed: 0 });
      this.call("ID3D12Fence::SetEventOnCompletion", { fence: FRAME, Value, hEvent: EVENT });
    } else this.call("ID3D12Fence::SetEventOnCompletion", { fence: FENCE, Value, hEvent: how === "event" ? EVENT : 0 });
    this.completed = Value;
  }

  private submit(waits: number[]): void {
    const values = { pWaitSemaphoreValues: waits, pSignalSemaphoreValues: [this.value] };
    const batch = {
      pNext: [
        {
          name: "VkTimelineSemaphoreSubmitInfo",
          ...values,
          waitSemaphoreValueCount: waits.length,
          signalSemaphoreValueCount: 1,
        },
      ],
      waitSemaphoreCount: waits.length,
      pWaitSemaphores: waits.map(() => SEMAPHORE),
      pWaitDstStageMask: waits.map(() => VK.PIPELINE_STAGE_ALL_COMMANDS_BIT),
      signalSemaphoreCount: 1,
      pSignalSemaphores: [SEMAPHORE],
    };
    this.note({ counters: [{ semaphore: SEMAPHORE, value: this.completed }] });
    this.call("vkQueueSubmit", { queue: QUEUES.vulkan, submitCount: 1, pSubmits: [batch] });
  }

  private note(notes): void {
    this.engine.synthetic.process.thread(1).notes = notes;
  }

  private call(name: string, args: object, output?: number): void {
    const device = /^(vk(?!Queue)|ID3D12Device)/.test(name) && { device: DEVICE };
    const outputs = output !== undefined && { output: [output] };
    this.engine.synthetic.call({ function: name, arguments: { ...device, ...args }, ...outputs });
  }

  problems(): string[] {
    return this.engine.problems();
  }
}

const turns = fc.array(turn, { maxLength: 30 });

test("turns that each follow the last, by any means, give no finding", () => {
  const ending = fc.constantFrom("block", "poll", "event", "other event");
  fc.assert(
    fc.property(turns, ending, (all, how) => {
      const program = new Program();
      for (const each of all) program.take(each);
      program.end(how);
      expect(program.problems()).toEqual([]);
    }),
    parameters,
  );
});

test("a turn that does not follow the other API's is found, whatever came before", () => {
  const pair = fc.constantFrom(["vulkan", "first"], ["vulkan", "host"], ["second", "vulkan"]);
  fc.assert(
    fc.property(turns, pair, (all, [earlier, later]) => {
      const program = new Program();
      for (const each of all) program.take(each);
      program.take({ by: earlier, order: "block", quick: false });
      program.take({ by: later, order: undefined, quick: false });
      expect(program.problems()).toEqual([expect.stringContaining("warning INTERLOCK-d3d12-signal-order")]);
    }),
    parameters,
  );
});
