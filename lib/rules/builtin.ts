import type { Rule } from "../judge/rule.ts";
import { creationRules } from "./lifetime/creation.ts";
import { inUseRules } from "./lifetime/in-use.ts";
import { leakRules } from "./lifetime/leaks.ts";
import { allocationRules } from "./memory/allocation.ts";
import { barrierRules } from "./memory/barriers.ts";
import { bindingRules } from "./memory/binding.ts";
import { memoryExportRules } from "./memory/exports.ts";
import { memoryHandleRules } from "./memory/handles.ts";
import { hostPointerRules } from "./memory/host-pointers.ts";
import { memoryImportRules } from "./memory/imports.ts";
import { ownershipRules } from "./memory/ownership.ts";
import { raceRules } from "./memory/races.ts";
import { refusedDescriptorRules } from "./memory/refused-descriptors.ts";
import { sharedResourceRules } from "./memory/resources.ts";
import { sciBufRules } from "./memory/sci-buf.ts";
import { d3d12ObjectRules } from "./other-apis/d3d12-objects.ts";
import { d3d12SignalRules } from "./other-apis/d3d12-signals.ts";
import { headerRules } from "./other-apis/header.ts";
import { binaryRules } from "./semaphores/binary.ts";
import { timelineOrderRules } from "./semaphores/timeline-order.ts";
import { timelineRangeRules } from "./semaphores/timeline-range.ts";
import { timelineValueRules } from "./semaphores/timeline-values.ts";
import { semaphoreTypeRules } from "./semaphores/type.ts";
import { exportRules } from "./sharing/exports.ts";
import { handleRules } from "./sharing/imported-handles.ts";
import { importRules } from "./sharing/imports.ts";
import { sciSyncRules } from "./sharing/sci-sync.ts";
import { commandBufferRules } from "./submission/command-buffers.ts";
import { deviceGroupRules } from "./submission/device-groups.ts";
import { featureRules } from "./submission/features.ts";
import { fenceRules } from "./submission/fences.ts";
import { queueRules } from "./submission/queues.ts";
import { stageRules } from "./submission/stages.ts";
import { swapchainRules } from "./submission/swapchain.ts";
import { externalSyncRules } from "./threads/external-sync.ts";
import { hangRules } from "./threads/hangs.ts";

/** Our written rules. The implicit ones are generated, and checked on the walk over a call's arguments. */
export const builtinRules: readonly Rule[] = [
  allocationRules,
  barrierRules,
  binaryRules,
  bindingRules,
  commandBufferRules,
  creationRules,
  d3d12ObjectRules,
  deviceGroupRules,
  exportRules,
  externalSyncRules,
  featureRules,
  fenceRules,
  handleRules,
  hangRules,
  headerRules,
  hostPointerRules,
  importRules,
  inUseRules,
  leakRules,
  memoryExportRules,
  memoryHandleRules,
  memoryImportRules,
  ownershipRules,
  queueRules,
  raceRules,
  refusedDescriptorRules,
  sciBufRules,
  sciSyncRules,
  semaphoreTypeRules,
  sharedResourceRules,
  stageRules,
  swapchainRules,
  timelineOrderRules,
  timelineRangeRules,
  timelineValueRules,
  // These keep quiet about a call that has broken one of the rules above.
  d3d12SignalRules,
].flat();
