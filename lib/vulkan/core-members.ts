/**
 * The members that Vulkan's adapter adds to the core's objects. Rules reach them from any call, lane or process, so
 * they are declared on the core's own types. The core and the analyses never use them. On an object of another API,
 * they are undefined.
 */
import type { Call as AnyCall } from "../core/call.ts";
import type { HandleMap } from "../core/handle-map.ts";
import type { PayloadHolder, Resource } from "../core/objects.ts";
import type { HandleTypeSupport, NoteArguments, U64 } from "../generated/types.ts";
import type { Device, Instance, Queue } from "./state/device.ts";
import type { MemoryRegistry } from "./state/memory-registry.ts";
import type { CommandBuffer, SyncObject } from "./state/resources.ts";
import type { Presentation, Swapchain } from "./state/swapchain.ts";

declare module "../core/call.ts" {
  interface Call {
    /** Undefined for a command of an instance, and for a handle that the model does not know. */
    device: Device | undefined;
    queue: Queue | undefined;
  }

  interface CallNotes {
    device?: NoteArguments["deviceInfo"];
    /** The numbers of the exports whose sync descriptors are still unsignalled. */
    unsignalled?: readonly number[];
    uses?: NoteArguments["recordedUses"];
    /** Of a buffer or image that is being created: what the driver says of its handle types, and of its size. */
    support?: readonly HandleTypeSupport[];
    footprint?: U64;
    /** What `handle` was before an import of memory. If that fails, `handle` tells of the descriptor afterwards. */
    imported?: NoteArguments["handleFacts"];
    /** The memory types that the driver allows for the imported handle, as a mask. */
    importableTypes?: number;
    hostPointer?: NoteArguments["hostPointerFacts"];
    counters?: NoteArguments["counterValue"][];
  }
}

declare module "../core/process.ts" {
  interface Process {
    instances: HandleMap<Instance>;
    devices: HandleMap<Device>;
    queues: HandleMap<Queue>;
    commandBuffers: HandleMap<CommandBuffer>;
    /** The same for all processes. */
    memoryRegistry: MemoryRegistry;
    /** The imports whose descriptors' numbers the layer keeps occupied. */
    keptDescriptors: Map<number, AnyCall>;
  }
}

declare module "../core/work.ts" {
  interface Lane {
    queue: Queue | undefined;
    /** The pipeline stages that its queue does not have. */
    missingStages: number;
  }
}

declare module "../core/objects.ts" {
  interface Resource {
    readonly device: Device;
  }
}

declare module "../core/host-wait.ts" {
  interface AwaitedObject extends Pick<SyncObject, Exclude<keyof SyncObject, keyof PayloadHolder>> {}
}

declare module "../core/presentation.ts" {
  interface Present extends Presentation {}
  interface ImageChain extends Omit<Swapchain, keyof Resource | "imagesAway" | "imagesHeld"> {}
}
