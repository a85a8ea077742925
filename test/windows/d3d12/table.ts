/** What the faulty program of each case in cases/ gives. Its twin gives no error and no warning. */
const ORDER = "INTERLOCK-d3d12-signal-order";
const REWIND = "INTERLOCK-d3d12-rewind";
const STALE = "INTERLOCK-d3d12-stale-value";
const RELEASED = "INTERLOCK-d3d12-fence-released";
const NO_FENCE = "INTERLOCK-d3d12-not-a-fence";
const IN_USE = "VUID-vkDestroySemaphore-semaphore-05149";
const BAD_HANDLE = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01468";
const BAD_NAME = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01467";

const [QUEUE_SIGNAL, HOST_SIGNAL] = ["ID3D12CommandQueue::Signal", "ID3D12Fence::Signal"];
const [OPEN, IMPORT] = ["ID3D12Device::OpenSharedHandle", "vkImportSemaphoreWin32HandleKHR"];

function fault(name: string, id: string, severity: string, call: string, message: RegExp) {
  return { name, id, severity, call, message };
}

const notSeen = (name: string) => fault(name, IN_USE, "error", "vkDestroySemaphore", /has not seen finish/);

export const faults = [
  fault("queue_overtakes_vulkan", ORDER, "warning", QUEUE_SIGNAL, /with 2 here, and VkSemaphore .* with 1 on VkQueue/),
  fault("host_overtakes_vulkan", ORDER, "warning", HOST_SIGNAL, /with 2 here, and VkSemaphore .* with 1 on VkQueue/),
  fault("vulkan_overtakes_queue", ORDER, "warning", "vkQueueSubmit", /with 1 on ID3D12CommandQueue .* queue"/),
  fault("binary_overtakes_queue", ORDER, "warning", "vkQueueSubmit", /with 1 on ID3D12CommandQueue/),
  fault("vulkan_host_overtakes_queue", ORDER, "warning", "vkSignalSemaphore", /with 1 on ID3D12CommandQueue/),
  fault("host_rewinds", REWIND, "error", HOST_SIGNAL, /"host_rewinds fence" is set back from 5 to 3/),
  fault("queue_rewinds", REWIND, "error", QUEUE_SIGNAL, /is set back from 5 to 3/),
  fault("named_by_private_data", REWIND, "error", HOST_SIGNAL, /"narrow" is set back from 2 to 1/),
  fault("timeline_repeats_value", "VUID-VkSubmitInfo-pSignalSemaphores-03242", "error", "vkQueueSubmit", /with 3/),
  fault("binary_repeats_value", STALE, "warning", "vkQueueSubmit", /with 3, but Direct3D 12 .* 3\./),
  fault("binary_counts_for_itself", STALE, "warning", "vkQueueSubmit", /with 1, but Direct3D 12 .* 7\./),
  fault("released_under_queue", RELEASED, "error", "ID3D12Fence::Release", /at 0, while ID3D12CommandQueue .* reach 1/),
  fault("released_under_vulkan", RELEASED, "warning", "ID3D12Fence::Release", /at 1, while VkQueue .* reach 2/),
  fault("device_removed", RELEASED, "warning", "ID3D12Fence::Release", /at 0, while ID3D12CommandQueue/),
  ...["seen_by_wait", "seen_by_poll", "seen_by_event", "seen_through_queue", "seen_by_wait_for_several"].map(notSeen),
  notSeen("event_is_no_wait"),
  fault("vulkan_imports_buffer", BAD_HANDLE, "error", IMPORT, /is that of memory/),
  fault("vulkan_imports_as_opaque", BAD_HANDLE, "error", IMPORT, /is that of ID3D12Fence .* as \w+OPAQUE_WIN32_BIT/),
  fault("vulkan_imports_name_as_opaque", BAD_NAME, "error", IMPORT, /is that of ID3D12Fence .* as \w+OPAQUE_WIN32_BIT/),
  fault("opens_buffer", NO_FENCE, "error", OPEN, /is that of memory/),
  fault("opens_closed_handle", NO_FENCE, "error", OPEN, /is not open/),
  fault("opens_process", NO_FENCE, "error", OPEN, /of type process/),
  fault("opens_opaque_semaphore", NO_FENCE, "error", OPEN, /was exported as \w+OPAQUE_WIN32_BIT/),
  fault("leaks_handle", "LEAK-nt-handle", "warning", "ID3D12Device::CreateSharedHandle", /1 NT handle/),
  fault("leaks_handle_from_name", "LEAK-nt-handle", "warning", "ID3D12Device::OpenSharedHandleByName", /1 NT handle/),
];

/** These have no faulty twin. */
export const correct = [
  "turns_by_handle",
  "turns_with_binary",
  "turns_by_name",
  "turns_from_vulkan",
  "ordered_by_event",
  "rewinds_with_no_timeline",
  "signalled_by_residency",
  "opens_missing_name",
];

export const hangs = ["cycle", "never_signalled", "binary_never_signalled", "cycle_with_child"];

export const NO_DEVICE = "INTERLOCK-d3d12-not-a-device";
