/** What is bound for a draw or a dispatch. */
import { type Fields, rangeOf, type Variable, VK } from "../../support/index.ts";
import {
  computePipeline,
  descriptorSet,
  graphicsPipeline,
  pipelineLayout,
  setLayout,
} from "../../support/vulkan/shaders.ts";
import { type CaptureCase, LEVEL_0, type Scene, testCapture } from "./harness.ts";

const { PIPELINE_BIND_POINT_COMPUTE: COMPUTE, PIPELINE_BIND_POINT_GRAPHICS: GRAPHICS } = VK;
const { DESCRIPTOR_TYPE_UNIFORM_BUFFER: UNIFORM, DESCRIPTOR_TYPE_STORAGE_BUFFER: STORAGE } = VK;
const RANGE = [[256, 384]] as const;
const ALL = [[0, 4096]] as const;

const rangeIn = (buffer: Variable) => ({ buffer, offset: 256, range: 128 });
const ofBuffer = ({ shared }: Scene): Fields => ({ pBufferInfo: [rangeIn(shared)] });

function ofImage({ d, shared }: Scene): Fields {
  const imageView = d.create("ImageView", "imageView", {
    image: shared,
    viewType: VK.IMAGE_VIEW_TYPE_2D,
    format: VK.FORMAT_R8G8B8A8_UNORM,
    subresourceRange: rangeOf({ level: 0, layer: 1 }),
  });
  return { pImageInfo: [{ imageView, imageLayout: VK.IMAGE_LAYOUT_GENERAL }] };
}

function ofTexels({ d, shared }: Scene): Fields {
  return {
    pTexelBufferView: [d.create("BufferView", "bufferView", { ...rangeIn(shared), format: VK.FORMAT_R32_UINT })],
  };
}

function dispatch({ c, d }: Scene, layout: Variable, command = "vkCmdDispatch", fields?: Fields): void {
  c.call("vkCmdBindPipeline", { pipelineBindPoint: COMPUTE, pipeline: computePipeline(d, layout) });
  c.call(command, fields ?? { groupCountX: 1, groupCountY: 1, groupCountZ: 1 });
}

function draw({ c, d }: Scene, command: string, fields: Fields, bindings: Fields[] = [], layout = pipelineLayout(d)) {
  c.call("vkCmdBeginRendering", { pRenderingInfo: { renderArea: { extent: LEVEL_0 }, layerCount: 1 } });
  c.call("vkCmdBindPipeline", { pipelineBindPoint: GRAPHICS, pipeline: graphicsPipeline(d, layout, bindings) });
  c.call(command, fields);
  c.call("vkCmdEndRendering");
}

/** A set of one descriptor type, and the ways to fill and bind it. */
function setOf({ c, d }: Scene, descriptorType: number, counts?: number[], more?: Fields) {
  const ofSet = setLayout(d, descriptorType, counts, more);
  const layout = pipelineLayout(d, ofSet);
  const set = descriptorSet(d, descriptorType, ofSet);
  return {
    ofSet,
    set,
    layout,
    write: (fields: Fields) =>
      d.call("vkUpdateDescriptorSets", { pDescriptorWrites: [{ dstSet: set, descriptorType, ...fields }] }),
    bind: (pDynamicOffsets: number[] = [], pipelineBindPoint: number = COMPUTE) =>
      c.call("vkCmdBindDescriptorSets", { pipelineBindPoint, layout, pDescriptorSets: [set], pDynamicOffsets }),
  };
}

function through(type: number, contents: (scene: Scene) => Fields, counts?: number[], more?: Fields) {
  return (scene: Scene): void => {
    const { layout, write, bind } = setOf(scene, type, counts, more);
    write(contents(scene));
    bind();
    dispatch(scene, layout);
  };
}

function dispatched(
  what: string,
  counts: CaptureCase["counts"],
  touches: CaptureCase["touches"],
  record: CaptureCase["record"],
): CaptureCase {
  return { name: `vkCmdDispatch with ${what}`, counts, touches, record };
}

const LAYER = { ...LEVEL_0, layer: 1 };
const TRIANGLE = { vertexCount: 3, instanceCount: 1 };
const PARTIALLY_BOUND = {
  pNext: {
    VkDescriptorSetLayoutBindingFlagsCreateInfo: { pBindingFlags: [VK.DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT] },
  },
};

testCapture([
  dispatched("a uniform buffer", "possible read", RANGE, through(UNIFORM, ofBuffer)),
  dispatched("a storage buffer", "possible write", RANGE, through(STORAGE, ofBuffer)),
  dispatched("uniform texels", "possible read", RANGE, through(VK.DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, ofTexels)),
  dispatched("storage texels", "possible write", RANGE, through(VK.DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, ofTexels)),
  dispatched("a sampled image", "possible read", LAYER, through(VK.DESCRIPTOR_TYPE_SAMPLED_IMAGE, ofImage)),
  dispatched("a storage image", "possible write", LAYER, through(VK.DESCRIPTOR_TYPE_STORAGE_IMAGE, ofImage)),
  dispatched("an array of descriptors", undefined, ALL, through(STORAGE, ofBuffer, [2])),
  dispatched("a partially bound binding", undefined, ALL, through(STORAGE, ofBuffer, [1], PARTIALLY_BOUND)),
  dispatched("a dynamic offset", "possible read", [[1280, 1408]], (scene) => {
    const { layout, write, bind } = setOf(scene, VK.DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, [1, 1]);
    // The update runs on into the second binding.
    write({ pBufferInfo: [rangeIn(scene.buffer), rangeIn(scene.shared)] });
    bind([512, 1024]);
    dispatch(scene, layout);
  }),
  dispatched("a descriptor that was replaced", undefined, ALL, (scene) => {
    const { layout, write, bind } = setOf(scene, STORAGE);
    write(ofBuffer(scene));
    write({ pBufferInfo: [rangeIn(scene.buffer)] });
    bind();
    dispatch(scene, layout);
  }),
  dispatched("a set that another has replaced", undefined, ALL, (scene) => {
    const { write, bind } = setOf(scene, STORAGE);
    write(ofBuffer(scene));
    bind();
    through(STORAGE, ({ buffer }) => ({ pBufferInfo: [rangeIn(buffer)] }))(scene);
  }),
  dispatched("a set that is bound for graphics", undefined, ALL, (scene) => {
    const { write, bind } = setOf(scene, STORAGE);
    write(ofBuffer(scene));
    bind([], GRAPHICS);
    dispatch(scene, pipelineLayout(scene.d));
  }),
  dispatched("a copied descriptor", "possible write", RANGE, (scene) => {
    const [source, target] = [setOf(scene, STORAGE), setOf(scene, STORAGE)];
    source.write(ofBuffer(scene));
    const pDescriptorCopies = [{ srcSet: source.set, dstSet: target.set, descriptorCount: 1 }];
    scene.d.call("vkUpdateDescriptorSets", { pDescriptorCopies });
    target.bind();
    dispatch(scene, target.layout);
  }),
  dispatched("a descriptor from a template", "possible write", RANGE, (scene) => {
    const { d, shared } = scene;
    const { ofSet, set, layout, bind } = setOf(scene, STORAGE);
    const descriptorUpdateTemplate = d.create("DescriptorUpdateTemplate", "descriptorUpdateTemplate", {
      pDescriptorUpdateEntries: [{ descriptorCount: 1, descriptorType: STORAGE }],
      descriptorSetLayout: ofSet,
    });
    const pData = d.program.struct("VkDescriptorBufferInfo", rangeIn(shared));
    d.call("vkUpdateDescriptorSetWithTemplate", { descriptorSet: set, descriptorUpdateTemplate, pData });
    bind();
    dispatch(scene, layout);
  }),
  dispatched("a pushed descriptor", "possible write", RANGE, (scene) => {
    const { c, d } = scene;
    const flags = VK.DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT;
    const layout = pipelineLayout(d, setLayout(d, STORAGE, [1], { flags }));
    const pDescriptorWrites = [{ descriptorType: STORAGE, ...ofBuffer(scene) }];
    c.call("vkCmdPushDescriptorSetKHR", { pipelineBindPoint: COMPUTE, layout, pDescriptorWrites });
    dispatch(scene, layout);
  }),
  {
    name: "vkCmdDispatchIndirect",
    counts: "possible read",
    touches: [[64, 76]],
    record: (scene) =>
      dispatch(scene, pipelineLayout(scene.d), "vkCmdDispatchIndirect", { buffer: scene.shared, offset: 64 }),
  },
  {
    name: "vkCmdDraw with a uniform buffer",
    counts: "possible read",
    touches: RANGE,
    record(scene) {
      const { layout, write, bind } = setOf(scene, UNIFORM);
      write(ofBuffer(scene));
      bind([], GRAPHICS);
      draw(scene, "vkCmdDraw", TRIANGLE, [], layout);
    },
  },
  ...(
    [
      ["its vertices", VK.VERTEX_INPUT_RATE_VERTEX, [288, 336]],
      ["its instances", VK.VERTEX_INPUT_RATE_INSTANCE, [336, 352]],
    ] as const
  ).map(
    ([what, inputRate, bytes]): CaptureCase => ({
      name: `vkCmdDraw, of ${what},`,
      counts: "possible read",
      touches: [bytes],
      record(scene) {
        scene.c.call("vkCmdBindVertexBuffers", { pBuffers: [scene.shared], pOffsets: [256] });
        draw(scene, "vkCmdDraw", { ...TRIANGLE, firstVertex: 2, firstInstance: 5 }, [{ stride: 16, inputRate }]);
      },
    }),
  ),
  {
    name: "vkCmdDraw with a vertex buffer that its pipeline does not take",
    counts: undefined,
    touches: ALL,
    record(scene) {
      scene.c.call("vkCmdBindVertexBuffers", { pBuffers: [scene.shared], pOffsets: [0] });
      draw(scene, "vkCmdDraw", TRIANGLE);
    },
  },
  {
    name: "vkCmdDrawIndexed, of its indices,",
    counts: "possible read",
    touches: [[264, 276]],
    record(scene) {
      scene.c.call("vkCmdBindIndexBuffer", { buffer: scene.shared, offset: 256, indexType: VK.INDEX_TYPE_UINT16 });
      draw(scene, "vkCmdDrawIndexed", { indexCount: 6, instanceCount: 1, firstIndex: 4 });
    },
  },
  {
    name: "vkCmdDrawIndirect",
    counts: "possible read",
    touches: [
      [64, 80],
      [96, 112],
    ],
    record: (scene) => draw(scene, "vkCmdDrawIndirect", { buffer: scene.shared, offset: 64, drawCount: 2, stride: 32 }),
  },
]);
