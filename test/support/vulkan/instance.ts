import { Variable } from "../script/assembler.ts";
import type { Fields } from "../script/encoder.ts";
import { apiVersion, VK } from "./constants.ts";
import { Device } from "./device.ts";
import { Owner, withFirst } from "./owner.ts";
import type { Listener, Program, Returned } from "./program.ts";
import { combine, featureStructs, type Setup } from "./setup.ts";

const MAX_PHYSICAL_DEVICES = 8;
const FLOAT_ONE = 0x3f800000;

export class Instance extends Owner {
  readonly handle: Variable;
  private readonly physicalDevices: number;
  private closed = false;

  constructor(program: Program, setups: Setup[]) {
    super(program);
    const setup = combine([{ instanceExtensions: ["VK_EXT_debug_utils"] }, ...setups]);
    const { result, output } = program.call("vkCreateInstance", {
      pCreateInfo: {
        pNext: setup.instanceNext,
        pApplicationInfo: { pApplicationName: "vk-script", apiVersion: setup.apiVersion ?? apiVersion(1, 3) },
        ppEnabledLayerNames: setup.layers,
        ppEnabledExtensionNames: setup.instanceExtensions,
      },
    });
    program.require(result, "vkCreateInstance");
    this.handle = output;
    const pPhysicalDevices = program.memory(8 * MAX_PHYSICAL_DEVICES);
    const pPhysicalDeviceCount = program.variable(MAX_PHYSICAL_DEVICES).address;
    this.call("vkEnumeratePhysicalDevices", { pPhysicalDeviceCount, pPhysicalDevices });
    this.physicalDevices = pPhysicalDevices.offset;
    program.defer(() => this.close());
  }

  /** Through vkGetInstanceProcAddr: a device's command then takes the loader's trampoline. */
  call(name: string, parameters: Fields = {}): Returned {
    return this.program.call(name, withFirst(name, "instance", this.handle, parameters), { instance: this.handle });
  }

  physicalDevice(index = 0): Variable {
    return new Variable(this.physicalDevices + 8 * index);
  }

  device(...setups: Setup[]): Device {
    const setup = combine([{ features: ["timelineSemaphore", "synchronization2"] }, ...setups]);
    const group = (setup.physical ?? [0]).map((index) => this.physicalDevice(index));
    const queues = (setup.queues ?? [{}]).map((each) => ({
      flags: (each.protected ? VK.DEVICE_QUEUE_CREATE_PROTECTED_BIT : 0) | (each.flags ?? 0),
      queueFamilyIndex: each.family ?? 0,
      queueCount: each.count ?? 1,
    }));
    const { VkPhysicalDeviceFeatures, ...features } = featureStructs(setup.features ?? []);
    const VkDeviceGroupDeviceCreateInfo = group.length > 1 ? { pPhysicalDevices: group } : undefined;
    const { result, output } = this.call("vkCreateDevice", {
      physicalDevice: group[0],
      pCreateInfo: {
        pNext: { ...features, VkDeviceGroupDeviceCreateInfo, ...setup.deviceNext },
        pQueueCreateInfos: queues.map((each) => ({
          ...each,
          pQueuePriorities: Array(each.queueCount).fill(FLOAT_ONE),
        })),
        ppEnabledExtensionNames: setup.extensions,
        pEnabledFeatures: VkPhysicalDeviceFeatures,
      },
    });
    this.program.require(result, "vkCreateDevice");
    const device = new Device(this, output);
    for (const { queueCount, ...family } of queues) {
      for (let queueIndex = 0; queueIndex < queueCount; queueIndex++) device.fetchQueue({ ...family, queueIndex });
    }
    this.own(output, () => device.tearDown());
    return device;
  }

  messenger(listener: Listener = {}): Variable {
    return this.create("DebugUtilsMessengerEXT", "messenger", this.program.messengerInfo(listener));
  }

  /** Needs VK_EXT_debug_report among the `instanceExtensions`. */
  reportCallback(listener: Listener = {}): Variable {
    return this.create("DebugReportCallbackEXT", "callback", this.program.reportCallbackInfo(listener));
  }

  /** Destroys the instance now, with all that it still holds. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.destroyAll();
    this.call("vkDestroyInstance");
  }
}
