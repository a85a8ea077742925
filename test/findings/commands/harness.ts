/**
 * Tests what a command is taken to touch, across two processes. One process writes to a resource, and the other runs
 * the command on the same memory with no wait. Each case runs three times: the write goes to the first and to the last
 * of what the command touches, and then, in the correct twin, to all that lies around that.
 */
import { beforeAll, expect, test } from "vitest";
import {
  type Body,
  BUFFER_SIZE,
  type Commands,
  type Device,
  type Fields,
  IMAGE_SIDE,
  MEMORY_FD,
  type Outcome,
  type Rectangle,
  run,
  type Setup,
  type Variable,
  VK,
} from "../../support/index.ts";

export interface Scene {
  c: Commands;
  d: Device;
  /** The buffer or the image that both processes have. */
  shared: Variable;
  /** These are private. `image()` is like a shared image, but for `info`. */
  buffer: Variable;
  image(info?: Fields): Variable;
}

export interface CaptureCase {
  name: string;
  /** Undefined if it is no access at all. */
  counts: "read" | "write" | "possible read" | "possible write" | undefined;
  /** Of a buffer, the runs of bytes. Of an image, a rectangle in one level and layer. */
  touches: readonly (readonly [start: number, end: number])[] | Rectangle;
  /** The command that the finding names. By default it is the first word of `name`. */
  command?: string;
  /** In place of the default members of the shared image's create info. */
  info?: Fields;
  record(scene: Scene): void;
}

const SETUP: Setup = {
  extensions: [...(MEMORY_FD.extensions ?? []), "VK_KHR_push_descriptor", "VK_KHR_copy_commands2"],
  features: ["dynamicRendering", "imagelessFramebuffer"],
};
const memory = { size: 1 << 18 };
const BUFFER = { usage: 0x1ff };
const COLOR_USAGE = 0x1f;

export const LEVEL_0 = { width: IMAGE_SIDE, height: IMAGE_SIDE };

const variants = ["first", "last", "around"] as const;
type Variant = (typeof variants)[number];

function imageInfo(info?: Fields): Fields {
  return { mipLevels: 2, arrayLayers: 2, usage: COLOR_USAGE, ...info };
}

function writeBytes(c: Commands, buffer: Variable, runs: readonly (readonly number[])[], variant: Variant): void {
  const edges = [0, ...runs.flat(), BUFFER_SIZE];
  if (variant !== "around") c.fill(buffer, { offset: variant === "first" ? edges[1] : edges.at(-2) - 4, size: 4 });
  for (let i = 0; variant === "around" && i < edges.length; i += 2) {
    if (edges[i] < edges[i + 1]) c.fill(buffer, { offset: edges[i], size: edges[i + 1] - edges[i] });
  }
}

function texelsOf(touched: Rectangle, variant: Variant): Rectangle[] {
  const { x = 0, y = 0, width, height, level = 0, layer = 0, aspect } = touched;
  const side = IMAGE_SIDE >> level;
  const texel = (x: number, y: number, more = {}) => ({ ...touched, x, y, width: 1, height: 1, ...more });
  if (variant !== "around") return [variant === "first" ? texel(x, y) : texel(x + width - 1, y + height - 1)];
  const otherAspect = aspect && aspect ^ (VK.IMAGE_ASPECT_DEPTH_BIT | VK.IMAGE_ASPECT_STENCIL_BIT);
  return [
    ...[texel(x - 1, y), texel(x, y - 1), texel(x + width, y), texel(x, y + height)],
    ...[texel(x, y, { level: 1 - level }), texel(x, y, { layer: 1 - layer })],
    ...(otherAspect ? [texel(x, y, { aspect: otherAspect })] : []),
  ].filter(({ x, y }) => x >= 0 && y >= 0 && x < side && y < side);
}

function privateOf(d: Device, resource: Variable): Variable {
  d.memory.bind(resource, d.memory.allocate(memory));
  return resource;
}

function programOf(cases: readonly CaptureCase[]): Body {
  const rounds = cases.flatMap((each) => variants.map((variant) => ({ ...each, variant })));
  const optionsOf = ({ name, variant, touches, info }: (typeof rounds)[number]) => ({
    name: `${name}: ${variant}`,
    info: Array.isArray(touches) ? BUFFER : imageInfo(info),
    memory,
  });
  return (p) => {
    const [there, back] = [p.pipe(), p.pipe()];
    const other = p.fork(() => {
      const d = p.device(SETUP);
      const buffer = privateOf(d, d.memory.buffer({ handleTypes: 0, info: BUFFER }));
      const image = (info?: Fields) => privateOf(d, d.memory.image({ handleTypes: 0, info: imageInfo(info) }));
      for (const round of rounds) {
        const take = Array.isArray(round.touches) ? "importBuffer" : "importImage";
        const shared = d.memory[take](there.receiveHandle(), optionsOf(round)).resource;
        d.queue.submit({ commands: [d.commands((c) => round.record({ c, d, shared, buffer, image }))] });
        d.queue.waitIdle();
        back.send();
      }
    });
    const d = p.device(SETUP);
    const staging = privateOf(d, d.memory.buffer({ handleTypes: 0 }));
    for (const round of rounds) {
      const { touches, variant } = round;
      const { resource, memory } = d.memory[Array.isArray(touches) ? "sharedBuffer" : "sharedImage"](optionsOf(round));
      const write = d.commands((c) => {
        if (Array.isArray(touches)) writeBytes(c, resource, touches, variant);
        else for (const texel of texelsOf(touches, variant)) c.upload(staging, resource, texel);
      });
      d.queue.submit({ commands: [write] });
      const fd = d.memory.exportFd(memory);
      there.sendHandle(fd);
      p.close(fd);
      back.receive();
      d.queue.waitIdle();
    }
    p.require(other.wait(), "the other process");
  };
}

/** All cases share one pair of processes. */
export function testCapture(cases: readonly CaptureCase[]): void {
  let outcome: Outcome;
  beforeAll(async () => {
    outcome = await run(programOf(cases), { driver: "lavapipe", lifetime: 120 });
    expect(outcome, outcome.stderr.slice(-2000)).toMatchObject({ results: [], report: { reasons: [] } });
    expect(outcome.findings.filter(({ id }) => !id.startsWith("RACE-"))).toEqual([]);
  });

  for (const { name, counts, command = name.split(/[ ,]/)[0] } of cases) {
    test(`${name} is ${counts ? `a ${counts}` : "no access"}`, () => {
      const found = (variant: Variant) =>
        outcome.findings
          .filter(({ objects }) => objects.some((object) => object.name === `${name}: ${variant}`))
          .map(({ id, severity, related }) => `${severity} ${id} ${related[0].function}`);
      const id = counts?.endsWith("write") ? "RACE-write-write" : "RACE-read-write";
      const race = counts ? [`${counts.startsWith("possible") ? "warning" : "error"} ${id} ${command}`] : [];
      expect(variants.map(found)).toEqual([race, race, []]);
    });
  }
}
