import type { Operand, Variable } from "../script/assembler.ts";
import type { Fields, Value } from "../script/encoder.ts";
import { Commands } from "./commands.ts";
import { FOREVER, VK } from "./constants.ts";
import { External } from "./external.ts";
import type { Instance } from "./instance.ts";
import { DeviceMemory } from "./memory.ts";
import { Owner, withFirst } from "./owner.ts";
import type { Returned } from "./program.ts";
import { Queue } from "./queue.ts";
import { Swapchain } from "./swapchain.ts";

const GENERIC_ALL = 0x1000_0000;

export interface ObjectOptions {
  /** The handle types that it can be exported as. */
  exportable?: number;
  /** The name of its NT handle. */
  win32Name?: string;
  /** Its debug name. */
  name?: string;
  pNext?: Fields;
  pAllocator?: Fields;
}

export interface CommandBufferOptions {
  family?: number;
  secondary?: boolean;
  protected?: boolean;
  simultaneous?: boolean;
}

/** A timeline semaphore and one of its values. */
export type Point = readonly [semaphore: Operand, value: Operand];

export class Device extends Owner {
  readonly instance: Instance;
  readonly handle: Variable;
  readonly queues: Queue[] = [];
  /** Exports and imports of semaphores, and of fences. */
  readonly semaphores = new External(this, "Semaphore");
  readonly fences = new External(this, "Fence");
  readonly memory = new DeviceMemory(this);
  private suffix = "";

  constructor(instance: Instance, handle: Variable) {
    super(instance.program);
    this.instance = instance;
    this.handle = handle;
  }

  get queue(): Queue {
    return this.queueAt(0);
  }

  queueAt(index: number): Queue {
    const queue = this.queues[index];
    if (!queue) throw new Error(`the device has no queue ${index}: see Setup.queues`);
    return queue;
  }

  /** Through vkGetDeviceProcAddr. `device` is filled in. */
  call(name: string, parameters: Fields = {}): Returned {
    const route = { instance: this.instance.handle, device: this.handle, suffix: this.suffix };
    return this.program.call(name, withFirst(name, "device", this.handle, parameters), route);
  }

  /** Makes the calls of `body` by their KHR names. */
  khr<T>(body: () => T): T {
    return this.withSuffix("KHR", body);
  }

  /** Makes the calls of `body` beneath the checker, as Direct3D or CUDA would. Needs the emulation. */
  unseen<T>(body: () => T): T {
    return this.withSuffix("UNSEEN", body);
  }

  override own(object: Variable, destructor: () => void): Variable {
    const { suffix } = this;
    return super.own(object, () => this.withSuffix(suffix, destructor));
  }

  fetchQueue(info: { flags: number; queueFamilyIndex: number; queueIndex: number }): void {
    const { flags, ...position } = info;
    const { output } = flags
      ? this.call("vkGetDeviceQueue2", { pQueueInfo: info })
      : this.call("vkGetDeviceQueue", position);
    this.queues.push(new Queue(this, output));
  }

  binary(options: ObjectOptions = {}): Variable {
    return this.createNamed("Semaphore", VK.OBJECT_TYPE_SEMAPHORE, 0, options);
  }

  timeline(initialValue: Operand = 0, options: ObjectOptions = {}): Variable {
    const VkSemaphoreTypeCreateInfo = { semaphoreType: VK.SEMAPHORE_TYPE_TIMELINE, initialValue };
    return this.binary({ ...options, pNext: { VkSemaphoreTypeCreateInfo, ...options.pNext } });
  }

  fence(options: ObjectOptions & { signaled?: boolean } = {}): Variable {
    return this.createNamed(
      "Fence",
      VK.OBJECT_TYPE_FENCE,
      options.signaled ? VK.FENCE_CREATE_SIGNALED_BIT : 0,
      options,
    );
  }

  setName(objectType: number, objectHandle: Operand, pObjectName: Value): void {
    this.call("vkSetDebugUtilsObjectNameEXT", { pNameInfo: { objectType, objectHandle, pObjectName } });
  }

  signal(semaphore: Operand, value: Operand): Variable {
    return this.call("vkSignalSemaphore", { pSignalInfo: { semaphore, value } }).result;
  }

  wait(semaphore: Operand, value: Operand, timeout: Operand = FOREVER): Variable {
    return this.waitForPoints([[semaphore, value]], { timeout });
  }

  waitForPoints(points: readonly Point[], { any = false, timeout = FOREVER as Operand } = {}): Variable {
    const pWaitInfo = {
      flags: any ? VK.SEMAPHORE_WAIT_ANY_BIT : 0,
      pSemaphores: points.map(([semaphore]) => semaphore),
      pValues: points.map(([, value]) => value),
    };
    return this.call("vkWaitSemaphores", { pWaitInfo, timeout }).result;
  }

  counter(semaphore: Operand): Variable {
    return this.call("vkGetSemaphoreCounterValue", { semaphore }).output;
  }

  waitForFences(pFences: readonly Operand[], { any = false, timeout = FOREVER as Operand } = {}): Variable {
    return this.call("vkWaitForFences", { pFences, waitAll: !any, timeout }).result;
  }

  resetFences(...pFences: Operand[]): Variable {
    return this.call("vkResetFences", { pFences }).result;
  }

  fenceStatus(fence: Operand): Variable {
    return this.call("vkGetFenceStatus", { fence }).result;
  }

  waitIdle(): Variable {
    return this.call("vkDeviceWaitIdle").result;
  }

  /** Loses the device. Needs the test driver. */
  lose(): void {
    this.withSuffix("LOSE", () => this.waitIdle());
  }

  /** An empty, recorded command buffer, from a pool of its own. */
  commandBuffer(options: CommandBufferOptions = {}): Variable {
    return this.commands(() => {}, options);
  }

  /** Likewise, with what `body` records. */
  commands(body: (c: Commands) => unknown, options: CommandBufferOptions = {}): Variable {
    const commandPool = this.create("CommandPool", "commandPool", {
      flags:
        VK.COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT |
        (options.protected ? VK.COMMAND_POOL_CREATE_PROTECTED_BIT : 0),
      queueFamilyIndex: options.family,
    });
    const level = options.secondary ? VK.COMMAND_BUFFER_LEVEL_SECONDARY : VK.COMMAND_BUFFER_LEVEL_PRIMARY;
    const pAllocateInfo = { commandPool, level, commandBufferCount: 1 };
    const commandBuffer = this.call("vkAllocateCommandBuffers", { pAllocateInfo }).output;
    this.record(commandBuffer, options, body);
    return this.own(commandBuffer, () =>
      this.call("vkFreeCommandBuffers", { commandPool, pCommandBuffers: [commandBuffer] }),
    );
  }

  record(
    commandBuffer: Operand,
    { simultaneous, secondary }: CommandBufferOptions = {},
    body?: (c: Commands) => unknown,
  ): void {
    const flags = simultaneous ? VK.COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT : 0;
    this.call("vkBeginCommandBuffer", { commandBuffer, pBeginInfo: { flags, pInheritanceInfo: secondary ? {} : 0 } });
    body?.(new Commands(this, commandBuffer));
    this.call("vkEndCommandBuffer", { commandBuffer });
  }

  allocateMemory(pNext?: Fields): Variable {
    const memory = this.call("vkAllocateMemory", { pAllocateInfo: { pNext, allocationSize: 4096 } }).output;
    return this.own(memory, () => this.call("vkFreeMemory", { memory }));
  }

  /** Memory with a keyed mutex. To the test driver, the same `handle` is the same mutex. */
  keyedMutex(handle: Operand = 0x4000_0042): Variable {
    const handleType = VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
    return this.allocateMemory({ VkImportMemoryWin32HandleInfoKHR: { handleType, handle } });
  }

  /** Has three images. With `old`, it retires that swapchain and takes over its surface. */
  swapchain(old?: Swapchain): Swapchain {
    return new Swapchain(this, old);
  }

  /** Waits for the device, and destroys it now with all that it still holds. */
  close(): void {
    this.instance.destroy(this.handle);
  }

  /** What `close()` does, for the instance to call. */
  tearDown(): void {
    this.waitIdle();
    this.destroyAll();
    this.call("vkDestroyDevice");
  }

  private createNamed(
    kind: "Semaphore" | "Fence",
    objectType: number,
    flags: number,
    options: ObjectOptions,
  ): Variable {
    const pNext = {
      [`VkExport${kind}CreateInfo`]: options.exportable ? { handleTypes: options.exportable } : undefined,
      [`VkExport${kind}Win32HandleInfoKHR`]: options.win32Name
        ? { dwAccess: GENERIC_ALL, name: options.win32Name }
        : undefined,
      ...options.pNext,
    };
    const object = this.create(kind, kind.toLowerCase(), { pNext, flags }, options.pAllocator);
    if (options.name !== undefined) this.setName(objectType, object, options.name);
    return object;
  }

  private withSuffix<T>(suffix: string, body: () => T): T {
    const outer = this.suffix;
    this.suffix = suffix;
    const result = body();
    this.suffix = outer;
    return result;
  }
}
