import { enumName } from "../capture/names.ts";
import { Call } from "../core/call.ts";
import type { HostSignal, HostWait } from "../core/host-wait.ts";
import type { ApiObject } from "../core/objects.ts";
import * as Vk from "../generated/enums.ts";
import { hostWaitOf } from "./host-waits.ts";
import { type Device, Queue } from "./state/device.ts";

/** A present that fails in one of these ways has still waited on its semaphores. */
const PRESENTED: readonly number[] = [
  Vk.VK_ERROR_OUT_OF_DATE_KHR,
  Vk.VK_ERROR_SURFACE_LOST_KHR,
  Vk.VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT,
  Vk.VK_ERROR_PRESENT_TIMING_QUEUE_FULL_EXT,
];

export class VulkanCall extends Call {
  override device: Device | undefined = undefined;
  override queue: Queue | undefined = undefined;

  override madeOn(target: ApiObject | undefined): void {
    this.target = target;
    this.queue = target instanceof Queue ? target : undefined;
    this.device = this.queue?.device ?? (target as Device | undefined);
  }

  override hostWait(): HostWait | undefined {
    return hostWaitOf(this);
  }

  override hostSignals(): HostSignal[] {
    const { name, arguments: args } = this.invocation;
    const info = name === "vkSignalSemaphore" ? args.pSignalInfo : undefined;
    const object = info && this.device?.semaphores.get(info.semaphore);
    return object ? [{ object, value: info.value }] : [];
  }

  override get readsCounter(): boolean {
    return this.type.name === "vkGetSemaphoreCounterValue";
  }

  override get isSubmit(): boolean {
    return this.queue !== undefined && this.type.name !== "vkQueuePresentKHR";
  }

  override get tookEffect(): boolean {
    const { name, result } = this;
    if (result === Vk.VK_SUCCESS || result === Vk.VK_SUBOPTIMAL_KHR) return true;
    return name === "vkQueuePresentKHR" && PRESENTED.includes(result);
  }

  override get wasFruitless(): boolean {
    const { invocation, result, output, device } = this;
    if (result === Vk.VK_TIMEOUT || result === Vk.VK_NOT_READY) return true;
    if (invocation.name !== "vkGetSemaphoreCounterValue" || output === undefined) return false;
    return output[0] === device?.semaphores.get(invocation.arguments.semaphore)?.payload.value;
  }

  override get foundDeviceLost(): boolean {
    return this.result === Vk.VK_ERROR_DEVICE_LOST;
  }

  override get resultName(): string {
    return enumName("VkResult", this.result);
  }
}
