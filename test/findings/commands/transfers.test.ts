import { bufferImageCopy, type Fields, layersOf, rangeOf, type Variable, VK } from "../../support/index.ts";
import { type CaptureCase, LEVEL_0, type Scene, testCapture } from "./harness.ts";

const GENERAL = VK.IMAGE_LAYOUT_GENERAL;
const RECTANGLE = { x: 8, y: 4, width: 12, height: 8, level: 1, layer: 1 };
const extent = { width: 12, height: 8, depth: 1 };
const LAYOUTS = { srcImageLayout: GENERAL, dstImageLayout: GENERAL };
const DEPTH_STENCIL = { format: VK.FORMAT_D32_SFLOAT_S8_UINT, usage: 0x23 };
const MULTISAMPLED = { samples: VK.SAMPLE_COUNT_4_BIT, mipLevels: 1, usage: 0x13 };

/** A command, its second version, and that under its KHR name. */
function versions(command: string, rest: Omit<CaptureCase, "name" | "record">, fieldsOf: (scene: Scene) => Fields) {
  const parameter = `p${command.slice("vkCmd".length)}Info`;
  return ["", "2", "2KHR"].map(
    (suffix): CaptureCase => ({
      ...rest,
      name: `${command}${suffix}, which ${rest.counts}s ${Array.isArray(rest.touches) ? "a buffer" : "an image"},`,
      record(scene) {
        const { c, d } = scene;
        const fields = fieldsOf(scene);
        if (suffix === "") c.call(command, fields);
        else if (suffix === "2") c.call(`${command}2`, { [parameter]: fields });
        else d.khr(() => c.call(`${command}2`, { [parameter]: fields }));
      },
    }),
  );
}

/** Gives `fieldsOf` the prefixes of the shared side's fields, and of the private side's. */
function bothWays(
  command: string,
  touches: CaptureCase["touches"],
  fieldsOf: (scene: Scene, shared: string, own: string) => Fields,
): CaptureCase[] {
  return [
    ...versions(command, { counts: "read", touches }, (scene) => fieldsOf(scene, "src", "dst")),
    ...versions(command, { counts: "write", touches }, (scene) => fieldsOf(scene, "dst", "src")),
  ];
}

function between(shared: string, own: string, sharedImage: Variable, ownImage: Variable, region: Fields): Fields {
  const subresources = { [`${shared}Subresource`]: layersOf(RECTANGLE), [`${own}Subresource`]: layersOf() };
  return {
    ...LAYOUTS,
    [`${shared}Image`]: sharedImage,
    [`${own}Image`]: ownImage,
    pRegions: [{ ...subresources, ...region }],
  };
}

/** Three rows of two texels, of four bytes each. */
const PADDED = [bufferImageCopy({ width: 2, height: 3 }, { bufferOffset: 256, bufferRowLength: 8 })];
const ROWS = [
  [256, 264],
  [288, 296],
  [320, 328],
] as const;

testCapture([
  ...bothWays("vkCmdCopyBuffer", [[256, 384]], ({ shared, buffer }, side, own) => ({
    [`${side}Buffer`]: shared,
    [`${own}Buffer`]: buffer,
    pRegions: [{ [`${side}Offset`]: 256, size: 128 }],
  })),
  ...bothWays("vkCmdCopyImage", RECTANGLE, ({ shared, image }, side, own) =>
    between(side, own, shared, image(), { [`${side}Offset`]: { x: 8, y: 4 }, extent }),
  ),
  // The shared side's corners are the wrong way round, which mirrors the picture.
  ...bothWays("vkCmdBlitImage", RECTANGLE, ({ shared, image }, side, own) =>
    between(side, own, shared, image(), {
      [`${side}Offsets`]: [
        { x: 20, y: 12 },
        { x: 8, y: 4, z: 1 },
      ],
      [`${own}Offsets`]: [{}, { x: 2, y: 2, z: 1 }],
    }),
  ),
  ...versions("vkCmdResolveImage", { counts: "write", touches: RECTANGLE }, ({ shared, image }) =>
    between("dst", "src", shared, image(MULTISAMPLED), { dstOffset: { x: 8, y: 4 }, extent }),
  ),
  ...versions("vkCmdCopyBufferToImage", { counts: "write", touches: RECTANGLE }, ({ shared, buffer }) => ({
    srcBuffer: buffer,
    dstImage: shared,
    dstImageLayout: GENERAL,
    pRegions: [bufferImageCopy(RECTANGLE)],
  })),
  ...versions("vkCmdCopyImageToBuffer", { counts: "read", touches: RECTANGLE }, ({ shared, buffer }) => ({
    srcImage: shared,
    srcImageLayout: GENERAL,
    dstBuffer: buffer,
    pRegions: [bufferImageCopy(RECTANGLE)],
  })),
  ...versions("vkCmdCopyBufferToImage", { counts: "read", touches: ROWS }, ({ shared, image }) => ({
    srcBuffer: shared,
    dstImage: image(),
    dstImageLayout: GENERAL,
    pRegions: PADDED,
  })),
  ...versions("vkCmdCopyImageToBuffer", { counts: "write", touches: ROWS }, ({ shared, image }) => ({
    srcImage: image(),
    srcImageLayout: GENERAL,
    dstBuffer: shared,
    pRegions: PADDED,
  })),
  {
    name: "vkCmdCopyBufferToImage, of four compressed blocks,",
    counts: "read",
    touches: [[0, 32]],
    record: ({ c, shared, image }) =>
      c.upload(shared, image({ format: VK.FORMAT_BC1_RGB_UNORM_BLOCK, usage: 3 }), { width: 8, height: 8 }),
  },
  {
    name: "vkCmdCopyImage, from compressed blocks to a texel each,",
    counts: "write",
    touches: { ...RECTANGLE, width: 3, height: 2 },
    info: { format: VK.FORMAT_R32G32_UINT },
    record({ c, shared, image }) {
      const blocks = image({ format: VK.FORMAT_BC1_RGB_UNORM_BLOCK, usage: 3 });
      c.call("vkCmdCopyImage", between("dst", "src", shared, blocks, { dstOffset: { x: 8, y: 4 }, extent }));
    },
  },
  {
    name: "vkCmdClearColorImage",
    counts: "write",
    touches: { ...LEVEL_0, layer: 1 },
    record: ({ c, shared }) => c.clear(shared, { level: 0, layer: 1 }),
  },
  {
    name: "vkCmdClearDepthStencilImage, of the depth alone,",
    counts: "write",
    touches: { ...LEVEL_0, aspect: VK.IMAGE_ASPECT_DEPTH_BIT },
    info: DEPTH_STENCIL,
    record: ({ c, shared }) =>
      c.call("vkCmdClearDepthStencilImage", {
        image: shared,
        imageLayout: GENERAL,
        pDepthStencil: {},
        pRanges: [rangeOf({ aspect: VK.IMAGE_ASPECT_DEPTH_BIT, level: 0, layer: 0 })],
      }),
  },
  {
    name: "vkCmdFillBuffer, to the end,",
    counts: "write",
    touches: [[1024, 4096]],
    record: ({ c, shared }) => c.fill(shared, { offset: 1024 }),
  },
  {
    name: "vkCmdFillBuffer, of ranges that adjoin and one that does not,",
    counts: "write",
    touches: [
      [16, 48],
      [64, 80],
    ],
    record({ c, shared }) {
      for (const offset of [32, 64, 16]) c.fill(shared, { offset, size: 16 });
    },
  },
  {
    name: "vkCmdUpdateBuffer",
    counts: "write",
    touches: [[64, 96]],
    record: ({ c, d, shared }) =>
      c.call("vkCmdUpdateBuffer", { dstBuffer: shared, dstOffset: 64, dataSize: 32, pData: d.program.memory(32) }),
  },
  {
    name: "vkCmdCopyQueryPoolResults",
    counts: "write",
    touches: [
      [64, 72],
      [96, 104],
    ],
    record({ c, d, shared }) {
      const queryPool = d.create("QueryPool", "queryPool", { queryType: VK.QUERY_TYPE_TIMESTAMP, queryCount: 2 });
      c.call("vkCmdResetQueryPool", { queryPool, queryCount: 2 });
      for (const query of [0, 1])
        c.call("vkCmdWriteTimestamp", { pipelineStage: VK.PIPELINE_STAGE_TRANSFER_BIT, queryPool, query });
      const flags = VK.QUERY_RESULT_64_BIT | VK.QUERY_RESULT_WAIT_BIT;
      c.call("vkCmdCopyQueryPoolResults", {
        queryPool,
        queryCount: 2,
        dstBuffer: shared,
        dstOffset: 64,
        stride: 32,
        flags,
      });
    },
  },
  {
    name: "vkCmdFillBuffer in a secondary command buffer",
    counts: "write",
    touches: [[64, 96]],
    record: ({ c, d, shared }) =>
      c.execute(d.commands((inner) => inner.fill(shared, { offset: 64, size: 32 }), { secondary: true })),
  },
  {
    name: "A secondary command buffer that is not executed",
    counts: undefined,
    touches: [[0, 4096]],
    record: ({ d, shared }) => d.commands((inner) => inner.fill(shared), { secondary: true }),
  },
  {
    name: "What a command buffer held before it was recorded again",
    counts: undefined,
    touches: [[0, 4096]],
    record({ c, d, shared }) {
      c.fill(shared);
      c.call("vkEndCommandBuffer");
      d.call("vkBeginCommandBuffer", { commandBuffer: c.handle, pBeginInfo: {} });
    },
  },
]);
