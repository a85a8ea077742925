/** Between them, these valid calls use every member that an implicit rule speaks of. */
import {
  D3D12_FENCE,
  type Device,
  FD,
  FENCE_SCI_SYNC_FENCE,
  FENCE_SCI_SYNC_OBJ,
  type Fields,
  KEYED_MUTEX,
  OPAQUE_FD,
  OPAQUE_WIN32,
  PRESENT_FENCES,
  SCI_SYNC,
  SCI_SYNC_OBJ,
  SCI_SYNC2,
  type Setup,
  SWAPCHAIN,
  type Variable,
  VK,
  WIN32,
} from "../../../support/index.ts";
import { SCI_SYNC_FENCE_SIZE } from "../../../support/vulkan/external.ts";
import type { Twin } from "../twins.ts";
import { memoryCalls } from "./memory-calls.ts";
import { readyImage } from "./presentation.ts";
import {
  attributeList,
  BINARY,
  FENCE,
  fromPool,
  type Kind,
  newFd,
  newHandle,
  newPool,
  newSciSyncFence,
  newSciSyncObj,
  sciSyncExportable,
  signaled,
  TIMELINE,
} from "./sharing.ts";

export interface ValidCall {
  command: string;
  setups: Setup[];
  /** Prepares for the call. The device, queue or physical device that comes first is filled in. */
  parameters(twin: Twin): Fields;
  /** Tidies up after it. */
  after?(twin: Twin, output: Variable): unknown;
}

function callsWith(...setups: Setup[]) {
  return (command: string, parameters: ValidCall["parameters"], after?: ValidCall["after"]): ValidCall => ({
    command,
    setups,
    parameters,
    after,
  });
}

const call = callsWith();
const win32 = callsWith(WIN32);
const fd = callsWith(FD);
const sciSync = callsWith(SCI_SYNC);
const sciSync2 = callsWith(SCI_SYNC2);
const swapchain = callsWith(SWAPCHAIN);
const keyed = callsWith(KEYED_MUTEX, { extensions: ["VK_NV_win32_keyed_mutex"] });

const stageMask = VK.PIPELINE_STAGE_ALL_COMMANDS_BIT;
const VkSemaphoreTypeCreateInfo = { semaphoreType: VK.SEMAPHORE_TYPE_TIMELINE };
const VkTimelineSemaphoreSubmitInfo = { pWaitSemaphoreValues: [0], pSignalSemaphoreValues: [1] };

function timelineBatch(d: Device, pNext: Fields): Fields {
  return {
    pNext: { VkTimelineSemaphoreSubmitInfo, ...pNext },
    pWaitSemaphores: [d.timeline()],
    pSignalSemaphores: [d.timeline()],
  };
}

function destroying(name: string, parameter: string): ValidCall["after"] {
  return ({ d }, output) => d.call(`vkDestroy${name}`, { [parameter]: output });
}

/** The calls that differ between semaphores and fences only in their names. */
function objectCalls(kind: Kind, name: string): ValidCall[] {
  const member = name.toLowerCase();
  const exportedWin32 = {
    [`VkExport${name}CreateInfo`]: { handleTypes: OPAQUE_WIN32 },
    [`VkExport${name}Win32HandleInfoKHR`]: {},
  };
  return [
    win32(`vkCreate${name}`, () => ({ pCreateInfo: { pNext: exportedWin32 } }), destroying(name, member)),
    call(`vkDestroy${name}`, ({ p, d }) => {
      const object = kind.create(d, { pAllocator: p.allocator() });
      d.disown(object);
      return { [member]: object, pAllocator: p.allocator() };
    }),
    win32(
      `vkGet${name}Win32HandleKHR`,
      ({ d }) => ({
        pGetWin32HandleInfo: { [member]: kind.create(d, { exportable: OPAQUE_WIN32 }), handleType: OPAQUE_WIN32 },
      }),
      ({ p }, handle) => p.closeNtHandle(handle),
    ),
    win32(`vkImport${name}Win32HandleKHR`, ({ d }) => ({
      [`pImport${name}Win32HandleInfo`]: {
        [member]: kind.create(d),
        handleType: OPAQUE_WIN32,
        handle: newHandle(d, kind),
      },
    })),
    fd(
      `vkGet${name}FdKHR`,
      ({ d }) => ({ pGetFdInfo: { [member]: kind.create(d, { exportable: OPAQUE_FD }), handleType: OPAQUE_FD } }),
      ({ p }, descriptor) => p.close(descriptor),
    ),
    fd(`vkImport${name}FdKHR`, ({ d }) => ({
      [`pImport${name}FdInfo`]: { [member]: kind.create(d), handleType: OPAQUE_FD, fd: newFd(d, kind) },
    })),
  ];
}

function keyedMutexCall(struct: string, timeouts: string): ValidCall {
  return keyed("vkQueueSubmit", ({ d }) => {
    const mutex = [d.keyedMutex()];
    const info = { pAcquireSyncs: mutex, pAcquireKeys: [0], [timeouts]: [0], pReleaseSyncs: mutex, pReleaseKeys: [1] };
    return { pSubmits: [{ pNext: { [struct]: info } }] };
  });
}

const submissions = [
  win32("vkQueueSubmit", ({ d }) => {
    const VkD3D12FenceSubmitInfoKHR = { pWaitSemaphoreValues: [0], pSignalSemaphoreValues: [1] };
    const batch = {
      pWaitSemaphores: [signaled(d)],
      pWaitDstStageMask: [stageMask],
      pSignalSemaphores: [d.binary({ exportable: D3D12_FENCE })],
    };
    return { pSubmits: [{ ...batch, pNext: { VkD3D12FenceSubmitInfoKHR } }] };
  }),
  call("vkQueueSubmit", ({ d }) => {
    const VkDeviceGroupSubmitInfo = {
      pWaitSemaphoreDeviceIndices: [0],
      pCommandBufferDeviceMasks: [1],
      pSignalSemaphoreDeviceIndices: [0],
    };
    const batch = timelineBatch(d, { VkDeviceGroupSubmitInfo });
    return {
      pSubmits: [{ ...batch, pWaitDstStageMask: [stageMask], pCommandBuffers: [d.commandBuffer()] }],
      fence: d.fence(),
    };
  }),
  keyedMutexCall("VkWin32KeyedMutexAcquireReleaseInfoKHR", "pAcquireTimeouts"),
  keyedMutexCall("VkWin32KeyedMutexAcquireReleaseInfoNV", "pAcquireTimeoutMilliseconds"),
  call("vkQueueSubmit2", ({ d }) => {
    const VkRenderPassStripeSubmitInfoARM = { pStripeSemaphoreInfos: [{ semaphore: d.binary(), stageMask }] };
    const batch = {
      pNext: { VkFrameBoundaryEXT: {} },
      pWaitSemaphoreInfos: [{ semaphore: signaled(d), stageMask }],
      pCommandBufferInfos: [{ pNext: { VkRenderPassStripeSubmitInfoARM }, commandBuffer: d.commandBuffer() }],
      pSignalSemaphoreInfos: [{ semaphore: d.binary(), stageMask }],
    };
    return { pSubmits: [batch], fence: d.fence() };
  }),
  call("vkQueueBindSparse", ({ d }) => ({ pBindInfo: [timelineBatch(d, {})], fence: d.fence() })),
  call("vkQueueWaitIdle", () => ({})),
  call("vkDeviceWaitIdle", () => ({})),
];

const hostCalls = [
  call(
    "vkCreateSemaphore",
    () => ({ pCreateInfo: { pNext: { VkSemaphoreTypeCreateInfo } } }),
    destroying("Semaphore", "semaphore"),
  ),
  call("vkSignalSemaphore", ({ d }) => ({ pSignalInfo: { semaphore: d.timeline(), value: 1 } })),
  call("vkWaitSemaphores", ({ d }) => ({ pWaitInfo: { pSemaphores: [d.timeline()], pValues: [0] } })),
  call("vkGetSemaphoreCounterValue", ({ d }) => ({ semaphore: d.timeline() })),
  call("vkResetFences", ({ d }) => ({ pFences: [d.fence()] })),
  call("vkGetFenceStatus", ({ d }) => ({ fence: d.fence() })),
  call("vkWaitForFences", ({ d }) => ({ pFences: [d.fence({ signaled: true })] })),
];

/** A fence that the program waits for before it destroys anything: an idle device says nothing of presentation. */
function awaitedFence(d: Device): Variable {
  const fence = d.fence();
  d.program.defer(() => d.waitForFences([fence]));
  return fence;
}

function acquisition(d: Device): Fields {
  return { swapchain: d.swapchain().handle, semaphore: d.binary(), fence: awaitedFence(d) };
}

const presentation = [
  swapchain("vkAcquireNextImageKHR", ({ d }) => acquisition(d)),
  swapchain("vkAcquireNextImage2KHR", ({ d }) => ({ pAcquireInfo: { ...acquisition(d), deviceMask: 1 } })),
  callsWith(PRESENT_FENCES)("vkQueuePresentKHR", ({ d }) => {
    const [handle, index] = readyImage(d);
    const pNext = { VkSwapchainPresentFenceInfoKHR: { pFences: [awaitedFence(d)] } };
    return {
      pPresentInfo: {
        pNext,
        pWaitSemaphores: [signaled(d)],
        pSwapchains: [handle],
        pImageIndices: [index],
        pResults: [0],
      },
    };
  }),
];

const sciSyncCalls = [
  sciSync("vkGetSemaphoreSciSyncObjNV", ({ d }) => ({
    pGetSciSyncInfo: { semaphore: sciSyncExportable(d, TIMELINE), handleType: SCI_SYNC_OBJ },
  })),
  sciSync("vkImportSemaphoreSciSyncObjNV", ({ d, peer }) => ({
    pImportSemaphoreSciSyncInfo: {
      semaphore: d.timeline(),
      handleType: SCI_SYNC_OBJ,
      handle: newSciSyncObj(peer(), TIMELINE),
    },
  })),
  sciSync("vkGetFenceSciSyncObjNV", ({ d }) => ({
    pGetSciSyncHandleInfo: { fence: sciSyncExportable(d, FENCE), handleType: FENCE_SCI_SYNC_OBJ },
  })),
  sciSync("vkGetFenceSciSyncFenceNV", ({ p, d }) => {
    const fence = sciSyncExportable(d, FENCE);
    FENCE.signal(d, fence);
    return {
      pGetSciSyncHandleInfo: { fence, handleType: FENCE_SCI_SYNC_FENCE },
      pHandle: p.memory(SCI_SYNC_FENCE_SIZE),
    };
  }),
  sciSync("vkImportFenceSciSyncObjNV", ({ d, peer }) => ({
    pImportFenceSciSyncInfo: { fence: d.fence(), handleType: FENCE_SCI_SYNC_OBJ, handle: newSciSyncObj(peer(), FENCE) },
  })),
  sciSync("vkImportFenceSciSyncFenceNV", ({ d, peer }) => ({
    pImportFenceSciSyncInfo: { fence: d.fence(), handleType: FENCE_SCI_SYNC_FENCE, handle: newSciSyncFence(peer()) },
  })),
  sciSync("vkGetPhysicalDeviceSciSyncAttributesNV", ({ d }) => ({
    pSciSyncAttributesInfo: {},
    pAttributes: attributeList(d),
  })),
  sciSync2(
    "vkCreateSemaphoreSciSyncPoolNV",
    ({ peer }) => ({ pCreateInfo: { handle: newSciSyncObj(peer(), FENCE) } }),
    destroying("SemaphoreSciSyncPoolNV", "semaphorePool"),
  ),
  sciSync2(
    "vkCreateSemaphore",
    ({ d, peer }) => ({
      pCreateInfo: { pNext: { VkSemaphoreTypeCreateInfo, ...fromPool(d, newPool(d, newSciSyncObj(peer(), FENCE))) } },
    }),
    destroying("Semaphore", "semaphore"),
  ),
];

export const validCalls: ValidCall[] = [
  ...submissions,
  ...hostCalls,
  ...objectCalls(BINARY, "Semaphore"),
  ...objectCalls(FENCE, "Fence"),
  ...presentation,
  ...sciSyncCalls,
  ...memoryCalls,
];
