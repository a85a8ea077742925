/** Pipelines whose shaders do nothing, and the descriptor sets that go with them. */
import type { Operand, Variable } from "../script/assembler.ts";
import type { Fields } from "../script/encoder.ts";
import { VK } from "./constants.ts";
import type { Device } from "./device.ts";

const VERTEX = 0;
const COMPUTE = 5;

/** The SPIR-V of `void main() {}`. The ids are 1 for main, 2 for void, 3 for main's type and 4 for its block. */
function emptyShader(model: number): number[] {
  const op = (code: number, ...operands: number[]) => [((operands.length + 1) << 16) | code, ...operands];
  return [
    ...[0x0723_0203, 0x1_0000, 0, 5, 0],
    ...op(17, 1), // OpCapability Shader
    ...op(14, 0, 1), // OpMemoryModel Logical GLSL450
    ...op(15, model, 1, Buffer.from("main").readUInt32LE(), 0), // OpEntryPoint
    ...(model === COMPUTE ? op(16, 1, 17, 1, 1, 1) : []), // OpExecutionMode LocalSize
    ...op(19, 2), // OpTypeVoid
    ...op(33, 3, 2), // OpTypeFunction
    ...op(54, 2, 1, 0, 3), // OpFunction
    ...op(248, 4), // OpLabel
    ...op(253), // OpReturn
    ...op(56), // OpFunctionEnd
  ];
}

function stageOf(d: Device, model: number): Fields {
  const words = emptyShader(model);
  const pCode = d.program.assembler.bytes(new Uint8Array(Uint32Array.from(words).buffer));
  const module = d.create("ShaderModule", "shaderModule", { codeSize: 4 * words.length, pCode });
  return { stage: model === COMPUTE ? VK.SHADER_STAGE_COMPUTE_BIT : VK.SHADER_STAGE_VERTEX_BIT, module, pName: "main" };
}

function pipeline(d: Device, command: string, info: Fields): Variable {
  const { output } = d.call(command, { pCreateInfos: [info] });
  return d.own(output, () => d.call("vkDestroyPipeline", { pipeline: output }));
}

export function pipelineLayout(d: Device, ...pSetLayouts: Operand[]): Variable {
  return d.create("PipelineLayout", "pipelineLayout", { pSetLayouts });
}

export function computePipeline(d: Device, layout: Operand): Variable {
  return pipeline(d, "vkCreateComputePipelines", { stage: stageOf(d, COMPUTE), layout });
}

/** For dynamic rendering with no attachment. It rasterizes nothing. `bindings` are VkVertexInputBindingDescriptions. */
export function graphicsPipeline(d: Device, layout: Operand, bindings: readonly Fields[] = []): Variable {
  const ONE_AS_FLOAT = 0x3f80_0000;
  return pipeline(d, "vkCreateGraphicsPipelines", {
    pNext: { VkPipelineRenderingCreateInfo: {} },
    pStages: [stageOf(d, VERTEX)],
    pVertexInputState: { pVertexBindingDescriptions: bindings },
    pInputAssemblyState: { topology: VK.PRIMITIVE_TOPOLOGY_TRIANGLE_LIST },
    pRasterizationState: { rasterizerDiscardEnable: true, lineWidth: ONE_AS_FLOAT },
    layout,
  });
}

/** Its bindings count from 0, and all stages see them. `more` are fields of the create info. */
export function setLayout(d: Device, descriptorType: number, counts: readonly number[] = [1], more?: Fields): Variable {
  const stageFlags = VK.SHADER_STAGE_ALL;
  const pBindings = counts.map((descriptorCount, binding) => ({
    binding,
    descriptorType,
    descriptorCount,
    stageFlags,
  }));
  return d.create("DescriptorSetLayout", "descriptorSetLayout", { pBindings, ...more });
}

/** From a pool of its own. */
export function descriptorSet(d: Device, type: number, layout: Operand): Variable {
  const pPoolSizes = [{ type, descriptorCount: 8 }];
  const descriptorPool = d.create("DescriptorPool", "descriptorPool", { maxSets: 1, pPoolSizes });
  return d.call("vkAllocateDescriptorSets", { pAllocateInfo: { descriptorPool, pSetLayouts: [layout] } }).output;
}
