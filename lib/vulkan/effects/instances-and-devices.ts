/** The beginnings and ends of instances and devices. */
import type { Call } from "../../core/call.ts";
import { abandon, closeLane, makeRewindable, share } from "../../core/progress.ts";
import { Device, Instance } from "../state/device.ts";
import { destroy, freeCommandBuffers } from "./device-objects.ts";
import type { Effects } from "./effect.ts";
import { retireMemory } from "./memory.ts";

/** The effect of a command that has no device, once it has succeeded. */
export function endInstanceCommand(call: Call): void {
  const { invocation, process } = call;
  const handle = call.output?.[0] ?? 0;
  if (invocation.name === "vkCreateInstance") {
    process.instances.set(handle, new Instance(handle, call, invocation.arguments.pCreateInfo));
  } else if (invocation.name === "vkDestroyInstance") {
    const { instance } = invocation.arguments;
    // Another thread may have been given the handle again already.
    if ((process.instances.get(instance)?.creation.number ?? 0) < call.number) process.instances.delete(instance);
  } else if (invocation.name === "vkCreateDevice" && invocation.arguments.pCreateInfo) {
    const { physicalDevice, pCreateInfo } = invocation.arguments;
    process.devices.set(handle, new Device(handle, call, physicalDevice, pCreateInfo));
    process.census.devices++;
  }
}

/** After a loss nothing is pending, and nothing is known of the device's payloads. */
export function loseDevice(device: Device, call: Call): void {
  device.lost = true;
  for (const lane of device.lanes()) abandon(lane);
  const how = call.that(`found that ${device} was lost`);
  for (const { payload } of [...device.semaphores.values(), ...device.fences.values()]) {
    share(payload, how, true);
    if (payload.counts) makeRewindable(payload);
  }
}

/** Ends all that belongs to a device, which has been destroyed, or whose process is gone. */
export function dissolveDevice(device: Device, call: Call): void {
  for (const lane of device.lanes()) closeLane(lane, call.process);
  for (const object of [...device.semaphores.values(), ...device.fences.values()]) object.retire();
  for (const pool of device.commandPools.values()) freeCommandBuffers(pool, call);
  const { queues } = call.process;
  for (const queue of device.queues) if (queues.get(queue.handle) === queue) queues.delete(queue.handle);
  for (const memory of device.memories.values()) retireMemory(memory);
  // Evidence may keep the device itself for a long time.
  for (const objects of [device.semaphores, device.fences, device.swapchains, device.memories, device.commandPools])
    objects.clear();
  device.buffers.clear();
  device.images.clear();
}

export const deviceEffects: Effects = {
  vkDestroyDevice: {
    begin: (args, call) => destroy(call.process.devices, args.device, call, (device) => dissolveDevice(device, call)),
  },
};
