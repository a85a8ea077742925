import type { Operand, Variable } from "../script/assembler.ts";
import { FOREVER, VK } from "./constants.ts";
import type { Device } from "./device.ts";

/** An acquired image, as `Queue.present()` takes it. */
export type Image = readonly [swapchain: Operand, index: Variable];

export interface Acquire {
  semaphore?: Operand;
  fence?: Operand;
  timeout?: Operand;
}

/** A swapchain on a headless surface. */
export class Swapchain {
  readonly handle: Variable;
  private readonly device: Device;
  readonly surface: Variable;

  constructor(device: Device, old?: Swapchain) {
    this.device = device;
    this.surface = old?.surface ?? this.createSurface();
    this.handle = device.create("SwapchainKHR", "swapchain", {
      surface: this.surface,
      minImageCount: 3,
      imageFormat: VK.FORMAT_B8G8R8A8_UNORM,
      imageExtent: { width: 64, height: 64 },
      imageArrayLayers: 1,
      imageUsage: VK.IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
      preTransform: VK.SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      compositeAlpha: VK.COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
      presentMode: VK.PRESENT_MODE_FIFO_KHR,
      oldSwapchain: old?.handle,
    });
  }

  acquire(acquire: Acquire): Image {
    const parameters = { swapchain: this.handle, timeout: FOREVER, ...acquire };
    return [this.handle, this.device.call("vkAcquireNextImageKHR", parameters).output];
  }

  acquire2(acquire: Acquire): Image {
    const pAcquireInfo = { swapchain: this.handle, timeout: FOREVER, deviceMask: 1, ...acquire };
    return [this.handle, this.device.call("vkAcquireNextImage2KHR", { pAcquireInfo }).output];
  }

  private createSurface(): Variable {
    const { instance } = this.device;
    const surface = instance.call("vkCreateHeadlessSurfaceEXT", { pCreateInfo: {} }).output;
    return this.device.own(surface, () => instance.call("vkDestroySurfaceKHR", { surface }));
  }
}
