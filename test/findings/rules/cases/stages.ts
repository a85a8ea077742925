/** Pipeline stages that need a feature or a capability of the queue. */
import { TRANSFER_QUEUE, VK } from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { signaled } from "./sharing.ts";

const rule = casesWith();
const MASK = "pSubmits[0].pWaitDstStageMask[0]";
const MASK2 = "pSubmits[0].pWaitSemaphoreInfos[0].stageMask";

type Row = [stage: number | bigint, feature: string, extension: string, submit2: string, submit?: string];

// biome-ignore format: a table
const features: Row[] = [
  [VK.PIPELINE_STAGE_GEOMETRY_SHADER_BIT, "geometryShader", "", "03929", "04090"],
  [VK.PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT, "tessellationShader", "", "03930", "04091"],
  [VK.PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT, "tessellationShader", "", "03930", "04091"],
  [VK.PIPELINE_STAGE_CONDITIONAL_RENDERING_BIT_EXT, "conditionalRendering", "EXT_conditional_rendering", "03931", "04092"],
  [VK.PIPELINE_STAGE_FRAGMENT_DENSITY_PROCESS_BIT_EXT, "fragmentDensityMap", "EXT_fragment_density_map", "03932", "04093"],
  [VK.PIPELINE_STAGE_TRANSFORM_FEEDBACK_BIT_EXT, "transformFeedback", "EXT_transform_feedback", "03933", "04094"],
  [VK.PIPELINE_STAGE_MESH_SHADER_BIT_EXT, "meshShader", "EXT_mesh_shader", "03934", "04095"],
  [VK.PIPELINE_STAGE_MESH_SHADER_BIT_EXT, "VkPhysicalDeviceMeshShaderFeaturesNV.meshShader", "NV_mesh_shader", "03934", "04095"],
  [VK.PIPELINE_STAGE_TASK_SHADER_BIT_EXT, "taskShader", "EXT_mesh_shader", "03935", "04096"],
  [VK.PIPELINE_STAGE_2_SUBPASS_SHADER_BIT_HUAWEI, "subpassShading", "HUAWEI_subpass_shading", "04957"],
  [VK.PIPELINE_STAGE_2_INVOCATION_MASK_BIT_HUAWEI, "invocationMask", "HUAWEI_invocation_mask", "04995"],
  [VK.PIPELINE_STAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, "shadingRateImage", "NV_shading_rate_image", "07316", "07318"],
  [VK.PIPELINE_STAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, "attachmentFragmentShadingRate", "KHR_fragment_shading_rate", "07316", "07318"],
  [VK.PIPELINE_STAGE_RAY_TRACING_SHADER_BIT_KHR, "rayTracingPipeline", "KHR_ray_tracing_pipeline", "07946", "07949"],
  [VK.PIPELINE_STAGE_RAY_TRACING_SHADER_BIT_KHR, "", "NV_ray_tracing", "07946", "07949"],
  [VK.PIPELINE_STAGE_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, "accelerationStructure", "KHR_acceleration_structure", "10751", "10754"],
  [VK.PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR, "rayTracingMaintenance1", "KHR_ray_tracing_maintenance1", "10752"],
  [VK.PIPELINE_STAGE_2_MICROMAP_BUILD_BIT_EXT, "micromap", "EXT_opacity_micromap", "11541"],
];

function waitAt(method: "submit" | "submit2", stage: number | bigint) {
  return ({ d }: Twin) => d.queue[method]({ wait: [signaled(d)], stage });
}

function featureCases([stage, feature, extension, submit2, submit]: Row): Case[] {
  const options = {
    features: feature ? [feature] : [],
    extensions: extension ? [`VK_${extension}`] : [],
    lacking: [feature.split(".").at(-1) || `VK_${extension}`],
    note: `stage 0x${stage.toString(16)} with ${feature || extension}`,
  };
  return [
    rule(`VkSemaphoreSubmitInfo-stageMask-${submit2}`, MASK2, waitAt("submit2", stage), options),
    ...(submit ? [rule(`VkSubmitInfo-pWaitDstStageMask-${submit}`, MASK, waitAt("submit", stage), options)] : []),
  ];
}

const GRAPHICS = VK.PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
const TRANSFER = VK.PIPELINE_STAGE_TRANSFER_BIT;

export const stageCases: Case[] = [
  ...features.flatMap(featureCases),
  rule("VkSubmitInfo-pWaitDstStageMask-00078", MASK, (t) =>
    waitAt("submit", t.pick(VK.PIPELINE_STAGE_HOST_BIT, TRANSFER))(t),
  ),
  rule("VkSubmitInfo-pWaitDstStageMask-03937", MASK, waitAt("submit", 0), { lacking: ["synchronization2"] }),
  rule(
    "vkQueueSubmit-pWaitDstStageMask-00066",
    MASK,
    (t) => waitAt("submit", t.pick(GRAPHICS, TRANSFER))(t),
    TRANSFER_QUEUE,
  ),
  rule(
    "vkQueueSubmit2-stageMask-03870",
    MASK2,
    (t) => waitAt("submit2", t.pick(GRAPHICS, TRANSFER))(t),
    TRANSFER_QUEUE,
  ),
  rule(
    "vkQueueSubmit2-stageMask-03869",
    "pSubmits[0].pSignalSemaphoreInfos[0].stageMask",
    ({ d, pick }) => d.queue.submit2({ signal: [d.binary()], stage: pick(GRAPHICS, TRANSFER) }),
    TRANSFER_QUEUE,
  ),
];
