import { findChained } from "../../capture/chain.ts";
import { RecentMap } from "../../common/recent-map.ts";
import type { Call } from "../../core/call.ts";
import { HandleMap } from "../../core/handle-map.ts";
import { ApiObject, WorkQueue } from "../../core/objects.ts";
import type { Lane } from "../../core/work.ts";
import type { NoteArguments, Pointee, U64, VkDeviceCreateInfo, VkInstanceCreateInfo } from "../../generated/types.ts";
import type { Buffer, Image, Memory } from "./memory.ts";
import { isBeyondRegistry } from "./novelty.ts";
import type { CommandPool, Fence, Semaphore } from "./resources.ts";
import { stagesMissingFrom } from "./stages.ts";
import type { Swapchain } from "./swapchain.ts";

export class Instance extends ApiObject {
  readonly isSafetyCritical: boolean;
  readonly isBeyondRegistry: boolean;

  constructor(handle: U64, creation: Call, info: Pointee<VkInstanceCreateInfo>) {
    super("VkInstance", handle, creation);
    const apiVersion = info?.pApplicationInfo?.apiVersion ?? 0;
    this.isBeyondRegistry = isBeyondRegistry(apiVersion, info?.ppEnabledExtensionNames ?? []);
    this.isSafetyCritical = apiVersion >>> 29 === 1;
  }
}

export class Queue extends WorkQueue {
  readonly device: Device;
  readonly family: number;
  /** The family's VkQueueFlags, if the driver knows the family. */
  readonly capabilities: number | undefined;
  readonly missingStages: number;
  readonly isProtected: boolean;
  /** It is internally synchronized, so any number of threads may use it at once. */
  locksItself = false;

  constructor(handle: U64, creation: Call, device: Device, family: number, isProtected: boolean) {
    super("VkQueue", handle, creation);
    this.device = device;
    this.family = family;
    this.capabilities = device.info?.familyFlags?.[family];
    this.missingStages = this.capabilities === undefined ? 0 : stagesMissingFrom(this.capabilities);
    this.isProtected = isProtected;
    this.lane.queue = this;
    this.lane.missingStages = this.missingStages;
  }
}

export type ExternalProperties = NoteArguments["externalProperties"];

/** Each enabled feature, by its name alone and also as `Struct.name`. */
function enabledFeatures(info: VkDeviceCreateInfo): Set<string> {
  const features = new Set<string>();
  const add = (name: string, struct: object | null | undefined): void => {
    for (const [member, value] of Object.entries(struct ?? {})) {
      if (member !== "sType" && typeof value === "number" && value !== 0) features.add(member).add(`${name}.${member}`);
    }
  };
  add("VkPhysicalDeviceFeatures", info.pEnabledFeatures ?? findChained(info, "VkPhysicalDeviceFeatures2")?.features);
  for (const entry of info.pNext) if (entry.name.includes("Features")) add(entry.name, entry);
  return features;
}

export class Device extends ApiObject {
  readonly physicalDevice: U64;
  readonly instance: Instance | undefined;
  readonly info: NoteArguments["deviceInfo"] | undefined;
  readonly features: ReadonlySet<string>;
  readonly extensions: ReadonlySet<string>;
  /** It enables an external-memory extension. Otherwise the layer tells of no buffer or image. */
  readonly sharesMemory: boolean;
  /** The number of physical devices in its group. */
  readonly groupSize: number;
  /** How many SciSync semaphore pools were asked for, if any request was made. */
  readonly reservedPools: number | undefined;
  readonly hasQueues: boolean;
  /** Timeline values up to this are all within the device's limit of each other. It is a number, for speed. */
  readonly closeValues: number;
  lost = false;

  readonly queues: Queue[] = [];
  readonly semaphores = new HandleMap<Semaphore>();
  readonly fences = new HandleMap<Fence>();
  readonly swapchains = new HandleMap<Swapchain>();
  readonly memories = new HandleMap<Memory>();
  /** Only those that can be shared. */
  readonly buffers = new HandleMap<Buffer>();
  readonly images = new HandleMap<Image>();
  readonly commandPools = new HandleMap<CommandPool>();
  readonly sciSyncPools = new HandleMap<ApiObject>();
  /** Explains the use of a handle that is gone. */
  readonly destroyed = new RecentMap<U64, { object: ApiObject; call: Call }>(256);
  private beyondRegistry: boolean | undefined = undefined;
  private readonly externalProperties: ExternalProperties[] = [];

  constructor(handle: U64, creation: Call, physicalDevice: U64, info: VkDeviceCreateInfo) {
    super("VkDevice", handle, creation);
    this.physicalDevice = physicalDevice;
    this.info = creation.notes?.device;
    this.instance = creation.process.instances.get(this.info?.instance ?? 0);
    this.features = enabledFeatures(info);
    this.extensions = new Set(info.ppEnabledExtensionNames?.map((name) => name ?? ""));
    this.sharesMemory = [...this.extensions].some((name) => name.includes("_external_memory"));
    this.closeValues = Math.min(Number(this.info?.maxTimelineSemaphoreValueDifference ?? 0), Number.MAX_SAFE_INTEGER);
    this.hasQueues = info.queueCreateInfoCount > 0;
    this.groupSize = findChained(info, "VkDeviceGroupDeviceCreateInfo")?.physicalDeviceCount || 1;
    const requests = info.pNext.filter((entry) => entry.name === "VkDeviceSemaphoreSciSyncPoolReservationCreateInfoNV");
    const reserved = requests.reduce((sum, request) => sum + request.semaphoreSciSyncPoolRequestCount, 0);
    this.reservedPools = requests.length > 0 || this.instance?.isSafetyCritical ? reserved : undefined;
  }

  describeHandleType(properties: ExternalProperties): void {
    const { objectType, timeline, handleType } = properties;
    if (!this.propertiesOf(objectType, timeline !== 0, handleType)) this.externalProperties.push(properties);
  }

  /** What the driver says of a handle type. Undefined if it could not be asked. */
  propertiesOf(objectType: number, timeline: boolean, handleType: number): ExternalProperties | undefined {
    return this.externalProperties.find(
      (each) => each.objectType === objectType && each.handleType === handleType && Boolean(each.timeline) === timeline,
    );
  }

  /** Whether a version or an extension is enabled that may bring flags and enum values that we do not know. */
  get isBeyondRegistry(): boolean {
    this.beyondRegistry ??= this.instance?.isBeyondRegistry || isBeyondRegistry(0, [...this.extensions]);
    return this.beyondRegistry;
  }

  /** Every lane that holds work of this device. */
  lanes(): Lane[] {
    const images = [...this.swapchains.values()].flatMap((swapchain) => [...swapchain.images.values()]);
    return [...this.queues, ...images].map(({ lane }) => lane);
  }
}
