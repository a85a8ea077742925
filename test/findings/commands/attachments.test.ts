/** Attachments, and barriers. */
import {
  type Barrier,
  barrierFields,
  type Device,
  FAMILY_EXTERNAL,
  FAMILY_FOREIGN,
  type Fields,
  rangeOf,
  type Variable,
  VK,
} from "../../support/index.ts";
import { type CaptureCase, LEVEL_0, type Scene, testCapture } from "./harness.ts";

const GENERAL = VK.IMAGE_LAYOUT_GENERAL;
const { ATTACHMENT_LOAD_OP_LOAD: LOAD, ATTACHMENT_LOAD_OP_CLEAR: CLEAR, ATTACHMENT_LOAD_OP_DONT_CARE: ANY } = VK;
const { ATTACHMENT_STORE_OP_STORE: STORE, ATTACHMENT_STORE_OP_NONE: KEEP } = VK;
const { IMAGE_ASPECT_DEPTH_BIT: DEPTH, IMAGE_ASPECT_STENCIL_BIT: STENCIL } = VK;
const COLOR_FORMAT = VK.FORMAT_R8G8B8A8_UNORM;
const DEPTH_STENCIL = { format: VK.FORMAT_D32_SFLOAT_S8_UINT, usage: 0x23 };

const AREA = { x: 8, y: 4, width: 12, height: 8, layer: 1 };
const LAYER = { ...LEVEL_0, layer: 1 };
const renderArea = { offset: { x: 8, y: 4 }, extent: { width: 12, height: 8 } };

function viewOf(d: Device, image: Variable, format: number = COLOR_FORMAT): Variable {
  const subresourceRange = rangeOf({
    aspect: format === COLOR_FORMAT ? undefined : DEPTH | STENCIL,
    level: 0,
    layer: 1,
  });
  return d.create("ImageView", "imageView", { image, viewType: VK.IMAGE_VIEW_TYPE_2D, format, subresourceRange });
}

function renderPass({ c, d, shared }: Scene, attachment: Fields, version = ""): void {
  const { output: renderPass } = d.call(`vkCreateRenderPass${version}`, {
    pCreateInfo: {
      pAttachments: [{ format: COLOR_FORMAT, samples: 1, initialLayout: GENERAL, finalLayout: GENERAL, ...attachment }],
      pSubpasses: [{ pColorAttachments: [{ layout: GENERAL }] }],
    },
  });
  d.own(renderPass, () => d.call("vkDestroyRenderPass", { renderPass }));
  // The second version also has a framebuffer without images.
  const pAttachments = [viewOf(d, shared)];
  const imageInfo = { usage: 0x1f, ...LEVEL_0, layerCount: 1, pViewFormats: [COLOR_FORMAT] };
  const images = version
    ? {
        pNext: { VkFramebufferAttachmentsCreateInfo: { pAttachmentImageInfos: [imageInfo] } },
        flags: VK.FRAMEBUFFER_CREATE_IMAGELESS_BIT,
        attachmentCount: 1,
      }
    : { pAttachments };
  const framebuffer = d.create("Framebuffer", "framebuffer", { renderPass, ...LEVEL_0, layers: 1, ...images });
  const pNext = version ? { VkRenderPassAttachmentBeginInfo: { pAttachments } } : undefined;
  const pRenderPassBegin = { pNext, renderPass, framebuffer, renderArea, pClearValues: [{}] };
  c.call(`vkCmdBeginRenderPass${version}`, { pRenderPassBegin, ...(version && { pSubpassBeginInfo: {} }) });
  c.call("vkCmdEndRenderPass");
}

function render({ c }: Scene, attachments: Fields): void {
  c.call("vkCmdBeginRendering", { pRenderingInfo: { renderArea, layerCount: 1, ...attachments } });
  c.call("vkCmdEndRendering");
}

const OPERATIONS = [
  ["loads", LOAD, KEEP, "read"],
  ["clears", CLEAR, KEEP, "write"],
  ["does not care", ANY, KEEP, "write"],
  ["clears and stores", CLEAR, STORE, "write"],
] as const;

const attachmentCases = OPERATIONS.flatMap(([what, loadOp, storeOp, counts]): CaptureCase[] => [
  ...["", "2"].map((version) => ({
    name: `vkCmdBeginRenderPass${version} that ${what}`,
    counts,
    touches: AREA,
    record: (scene) => renderPass(scene, { loadOp, storeOp }, version),
  })),
  {
    name: `vkCmdBeginRendering that ${what}`,
    counts,
    touches: AREA,
    record: (scene) =>
      render(scene, {
        pColorAttachments: [{ imageView: viewOf(scene.d, scene.shared), imageLayout: GENERAL, loadOp, storeOp }],
      }),
  },
]);

function waitForEvent({ c, d }: Scene, barrier: Barrier, version: "" | "2"): void {
  const event = d.create("Event", "event", {});
  const stageMask = VK.PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const fields = barrierFields([barrier], version === "2");
  if (version === "2") {
    c.call("vkCmdSetEvent2", { event, pDependencyInfo: fields });
    c.call("vkCmdWaitEvents2", { pEvents: [event], pDependencyInfos: [fields] });
  } else {
    c.call("vkCmdSetEvent", { event, stageMask });
    c.call("vkCmdWaitEvents", { pEvents: [event], srcStageMask: stageMask, dstStageMask: stageMask, ...fields });
  }
}

const BARRIERS: Record<string, (scene: Scene, barrier: Barrier) => void> = {
  vkCmdPipelineBarrier: ({ c }, barrier) => c.barrier(barrier),
  vkCmdPipelineBarrier2: ({ c }, barrier) => c.barrier2(barrier),
  vkCmdWaitEvents: (scene, barrier) => waitForEvent(scene, barrier, ""),
  vkCmdWaitEvents2: (scene, barrier) => waitForEvent(scene, barrier, "2"),
};

const barrierCases = Object.entries(BARRIERS).flatMap(([command, record]): CaptureCase[] => [
  {
    name: `${command} that changes the layout`,
    counts: "write",
    touches: LAYER,
    record: (scene) =>
      record(scene, {
        image: scene.shared,
        level: 0,
        layer: 1,
        layouts: [GENERAL, VK.IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL],
      }),
  },
  {
    name: `${command} that keeps the layout`,
    counts: undefined,
    touches: LAYER,
    record: (scene) => record(scene, { image: scene.shared }),
  },
]);

testCapture([
  ...attachmentCases,
  {
    name: "vkCmdBeginRenderPass with another final layout, even outside its area,",
    counts: "write",
    touches: LAYER,
    record: (scene) =>
      renderPass(scene, { loadOp: LOAD, storeOp: KEEP, finalLayout: VK.IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL }),
  },
  {
    name: "vkCmdBeginRendering with a stencil attachment",
    counts: "write",
    touches: { ...AREA, aspect: STENCIL },
    info: DEPTH_STENCIL,
    record(scene) {
      const imageView = viewOf(scene.d, scene.shared, DEPTH_STENCIL.format);
      render(scene, { pStencilAttachment: { imageView, imageLayout: GENERAL, loadOp: CLEAR, storeOp: STORE } });
    },
  },
  {
    name: "vkCmdBeginRendering that resolves to it",
    counts: "write",
    touches: AREA,
    record(scene) {
      const { d, shared, image } = scene;
      const imageView = viewOf(d, image({ samples: VK.SAMPLE_COUNT_4_BIT, mipLevels: 1, usage: 0x13 }));
      const resolve = {
        resolveMode: VK.RESOLVE_MODE_AVERAGE_BIT,
        resolveImageView: viewOf(d, shared),
        resolveImageLayout: GENERAL,
      };
      render(scene, { pColorAttachments: [{ imageView, imageLayout: GENERAL, loadOp: CLEAR, ...resolve }] });
    },
  },
  ...barrierCases,
  {
    name: "An acquire and a release of a buffer",
    counts: undefined,
    touches: [[0, 4096]],
    record({ c, shared }) {
      c.barrier({ buffer: shared, families: [FAMILY_EXTERNAL, 0] });
      c.barrier2({ buffer: shared, families: [0, FAMILY_FOREIGN] });
    },
  },
]);
