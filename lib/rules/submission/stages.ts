/** A stage mask may name only stages that the queue has, and whose features are enabled. */
import { flagNames, unknownBits } from "../../capture/names.ts";
import type { Call } from "../../core/call.ts";
import * as Vk from "../../generated/enums.ts";
import type { U64 } from "../../generated/types.ts";
import type { EnumName } from "../../generated/walk.ts";
import { stagePath } from "../../judge/field-paths.ts";
import { defineRule, type Handlers, perCommand, type Rule } from "../../judge/rule.ts";
import { commonStages } from "../../vulkan/state/stages.ts";

function enumOf({ name }: Call): EnumName {
  return name === "vkQueueSubmit2" ? "VkPipelineStageFlagBits2" : "VkPipelineStageFlagBits";
}

/** A mask with bits that no stage has, such as all ones, is reported for that. Its other bits were not meant either. */
function isGarbage(stages: U64, call: Call): boolean {
  return unknownBits(enumOf(call), stages) !== 0n && !call.device?.isBeyondRegistry;
}

/** The stages, the features of which one is needed, the rule of VkSemaphoreSubmitInfo, and that of VkSubmitInfo. */
const featureStages: readonly (readonly [number, readonly string[], string, string?])[] = [
  [
    Vk.VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
    ["geometryShader"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03929",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04090",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT | Vk.VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
    ["tessellationShader"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03930",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04091",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT,
    ["conditionalRendering"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03931",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04092",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT,
    ["fragmentDensityMap"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03932",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04093",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
    ["transformFeedback"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03933",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04094",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT,
    ["meshShader"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03934",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04095",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT,
    ["taskShader"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-03935",
    "VUID-VkSubmitInfo-pWaitDstStageMask-04096",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
    ["attachmentFragmentShadingRate", "shadingRateImage"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-07316",
    "VUID-VkSubmitInfo-pWaitDstStageMask-07318",
  ],
  [
    Vk.VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
    ["rayTracingPipeline", "VK_NV_ray_tracing"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-07946",
    "VUID-VkSubmitInfo-pWaitDstStageMask-07949",
  ],
  // VK_NV_ray_tracing has the same stage under its own name, and no feature.
  [
    Vk.VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR,
    ["accelerationStructure", "VK_NV_ray_tracing"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-10751",
    "VUID-VkSubmitInfo-pWaitDstStageMask-10754",
  ],
  [Vk.VK_PIPELINE_STAGE_2_SUBPASS_SHADER_BIT_HUAWEI, ["subpassShading"], "VUID-VkSemaphoreSubmitInfo-stageMask-04957"],
  [Vk.VK_PIPELINE_STAGE_2_INVOCATION_MASK_BIT_HUAWEI, ["invocationMask"], "VUID-VkSemaphoreSubmitInfo-stageMask-04995"],
  [
    Vk.VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR,
    ["rayTracingMaintenance1"],
    "VUID-VkSemaphoreSubmitInfo-stageMask-10752",
  ],
  [Vk.VK_PIPELINE_STAGE_2_MICROMAP_BUILD_BIT_EXT, ["micromap"], "VUID-VkSemaphoreSubmitInfo-stageMask-11541"],
];

const featureRules = featureStages.flatMap(([stages, features, vkQueueSubmit2, vkQueueSubmit]) =>
  perCommand(vkQueueSubmit ? { vkQueueSubmit2, vkQueueSubmit } : { vkQueueSubmit2 }, {
    summary: `The pipeline stage of ${features[0]} can be named only when that feature is enabled.`,
    fix: `Enable ${features[0]} when creating the device, or leave the stage out of the mask.`,
    on: {
      stages(operation, { model, call, report }) {
        const used = commonStages(operation.stages, stages);
        if (used === 0 || features.some((feature) => model.enabled(feature)) || isGarbage(operation.stages, call))
          return;
        report(
          stagePath(operation),
          `The mask holds ${flagNames(enumOf(call), used)}, but ${features[0]} is not enabled.`,
        );
      },
    },
  }),
);

function supportedBy(kind: "wait" | "signal"): Handlers {
  return {
    stages(operation, { call, report }) {
      const { queue } = call;
      if (operation.kind !== kind || queue?.capabilities === undefined) return;
      const used = commonStages(operation.stages, queue.missingStages);
      if (used === 0 || isGarbage(operation.stages, call)) return;
      const family = `family ${queue.family} (${flagNames("VkQueueFlagBits", queue.capabilities)})`;
      report(
        stagePath(operation),
        `The mask holds ${flagNames(enumOf(call), used)}, which queue ${family} does not have.`,
      );
    },
  };
}

const supportText = {
  summary: "A stage mask can name only stages that the queue's family has.",
  fix: "Name a stage of this queue's own work, or ALL_COMMANDS.",
};

export const stageRules: Rule[] = [
  ...featureRules,
  ...perCommand(
    {
      vkQueueSubmit: "VUID-vkQueueSubmit-pWaitDstStageMask-00066",
      vkQueueSubmit2: "VUID-vkQueueSubmit2-stageMask-03870",
    },
    { ...supportText, on: supportedBy("wait") },
  ),
  ...perCommand(
    { vkQueueSubmit2: "VUID-vkQueueSubmit2-stageMask-03869" },
    { ...supportText, on: supportedBy("signal") },
  ),
  defineRule({
    id: "VUID-VkSubmitInfo-pWaitDstStageMask-00078",
    summary: "A queue cannot wait at the host stage.",
    fix: "Name the first stage of the queue's own work that needs the result.",
    during: ["vkQueueSubmit"],
    on: {
      stages(wait, { call, report }) {
        if (commonStages(wait.stages, Vk.VK_PIPELINE_STAGE_HOST_BIT) && !isGarbage(wait.stages, call))
          report(stagePath(wait), "The mask holds VK_PIPELINE_STAGE_HOST_BIT.");
      },
    },
  }),
  defineRule({
    id: "VUID-VkSubmitInfo-pWaitDstStageMask-03937",
    summary: "Without synchronization2, a wait needs at least one stage.",
    fix: "Name the first stage that needs the result, or VK_PIPELINE_STAGE_ALL_COMMANDS_BIT.",
    during: ["vkQueueSubmit"],
    on: {
      stages(wait, { model, report }) {
        if (wait.stages === 0 && !model.enabled("synchronization2"))
          report(stagePath(wait), "The mask is 0, and synchronization2 is not enabled.");
      },
    },
  }),
];
