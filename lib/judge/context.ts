/** What a rule's handlers get beside their subject. Each rule has one context for good, which follows the current call. */

import type { Call } from "../core/call.ts";
import type { U64 } from "../generated/types.ts";
import type { Base } from "../generated/walk.ts";
import type { Device, Queue } from "../vulkan/state/device.ts";
import type { CommandBuffer, Fence, Semaphore } from "../vulkan/state/resources.ts";
import type { ModelView, RuleContext } from "./rule.ts";

interface Current {
  readonly call: Call;
  readonly base: Base | undefined;
}

export class View implements ModelView {
  private readonly current: Current;

  constructor(current: Current) {
    this.current = current;
  }

  get device(): Device | undefined {
    return this.current.call.device;
  }

  semaphore(handle: U64): Semaphore | undefined {
    return this.device?.semaphores.get(handle);
  }

  fence(handle: U64): Fence | undefined {
    return this.device?.fences.get(handle);
  }

  queue(handle: U64): Queue | undefined {
    return this.current.call.process.queues.get(handle);
  }

  commandBuffer(handle: U64): CommandBuffer | undefined {
    return this.current.call.process.commandBuffers.get(handle);
  }

  enabled(featureOrExtension: string): boolean {
    const { device } = this;
    // Of a device that is not known, nothing can be said to be missing.
    return device === undefined || device.features.has(featureOrExtension) || device.extensions.has(featureOrExtension);
  }
}

export class Context implements RuleContext {
  private readonly current: Current;
  readonly model: ModelView;
  readonly report: RuleContext["report"];

  constructor(current: Current, model: ModelView, report: RuleContext["report"]) {
    this.current = current;
    this.model = model;
    this.report = report;
  }

  get call(): Call {
    return this.current.call;
  }

  get base(): Base | undefined {
    return this.current.base;
  }
}
