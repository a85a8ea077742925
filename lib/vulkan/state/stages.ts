/** Sets of pipeline stages. A mask of synchronization2 is wider than JavaScript's bitwise operators. */
import * as Vk from "../../generated/enums.ts";
import type { U64 } from "../../generated/types.ts";

const WORD = 2 ** 32;

/** The stages that depend on no feature, and that a semaphore may name. */
const BASIC_STAGES = [
  Vk.VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
  Vk.VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
  Vk.VK_PIPELINE_STAGE_VERTEX_INPUT_BIT,
  Vk.VK_PIPELINE_STAGE_VERTEX_SHADER_BIT,
  Vk.VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
  Vk.VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT,
  Vk.VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT,
  Vk.VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
  Vk.VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
  Vk.VK_PIPELINE_STAGE_TRANSFER_BIT,
  Vk.VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
  Vk.VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
  Vk.VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
].reduce((all, stage) => all | stage);

/** Every stage that has been defined lies below bit 53, so the result is exact. */
export function commonStages(mask: U64, stages: number): number {
  if (typeof mask !== "number") return Number(mask & BigInt(stages));
  return ((mask / WORD) & (stages / WORD)) * WORD + ((mask & stages) >>> 0);
}

/** The stages that a family with these VkQueueFlags does not have. */
export function stagesMissingFrom(capabilities: number): number {
  // A graphics or compute family can transfer, whether it says so or not.
  const implied = capabilities & (Vk.VK_QUEUE_GRAPHICS_BIT | Vk.VK_QUEUE_COMPUTE_BIT) ? Vk.VK_QUEUE_TRANSFER_BIT : 0;
  const missing = Vk.stageQueues.filter(([, queues]) => (queues & (capabilities | implied)) === 0);
  return missing.reduce((all, [stage]) => all + Number(stage), 0);
}

/** Whether a mask holds some stage, and only basic ones that are not `missing`. Nearly all masks do. */
export function isOrdinary(mask: U64, missing: number): boolean {
  return typeof mask === "number" && mask !== 0 && (mask & BASIC_STAGES & ~missing) === mask;
}
