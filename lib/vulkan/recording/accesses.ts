/**
 * Turns a command buffer's uses of shareable resources into its accesses to shared memory. That is done once, when its
 * recording ends: by then each resource is bound for good, and each secondary command buffer is complete.
 */
import { MalformedRecord } from "../../capture/reader.ts";
import type { Access, Region, Span } from "../../core/access.ts";
import type { Call } from "../../core/call.ts";
import * as Vk from "../../generated/enums.ts";
import type { NoteArguments, Pointee, RecordedUse } from "../../generated/types.ts";
import type { Device } from "../state/device.ts";
import type { Buffer, Image } from "../state/memory.ts";
import { type Deed, deedOfBarrier } from "./barriers.ts";
import { recordedCall } from "./places.ts";
import { regionOf } from "./regions.ts";
import { spansOfRows } from "./rows.ts";

export type Uses = NoteArguments["recordedUses"];

/** UseList::kMaxUses, in the layer. */
export const MAX_ACCESSES = 1 << 16;

function plain(kind: Deed["kind"], possible: boolean): Deed {
  return { kind, possible, handover: undefined, ofLayout: false, discards: false };
}

const DEEDS: Readonly<Record<number, Deed>> = {
  [Vk.USE_READ]: plain("read", false),
  [Vk.USE_WRITE]: plain("write", false),
  [Vk.USE_POSSIBLE_READ]: plain("read", true),
  [Vk.USE_POSSIBLE_WRITE]: plain("write", true),
};

function detailAt<Detail>(details: Pointee<readonly Detail[]>, index: number): Detail {
  const detail = details?.[index];
  if (detail === undefined) throw new MalformedRecord("a recorded use refers to a detail that it lacks");
  return detail;
}

class Builder {
  readonly accesses: Access[] = [];
  private readonly uses: Uses;
  private readonly end: Call;
  private readonly device: Device;
  /** By the number of the place. */
  private readonly calls: (Call | undefined)[] = [];

  constructor(uses: Uses, end: Call, device: Device) {
    this.uses = uses;
    this.end = end;
    this.device = device;
  }

  take(use: RecordedUse): void {
    if (use.kind === Vk.USE_EXECUTE) {
      for (const access of this.end.process.commandBuffers.get(use.object)?.accesses ?? []) this.accesses.push(access);
      return;
    }
    const ofImage = use.part !== 0;
    const deed =
      use.barrier === 0 ? DEEDS[use.kind] : deedOfBarrier(detailAt(this.uses.barriers, use.barrier - 1), ofImage);
    if (deed === undefined) return;
    if (ofImage) this.takeImage(use, deed);
    else this.takeBuffer(use, deed);
  }

  private takeImage(use: RecordedUse, deed: Deed): void {
    const image = this.device.images.get(use.object);
    const region = image && regionOf(image, detailAt(this.uses.parts, use.part - 1));
    // Where the driver has not said how large the image is, only its first byte is certain.
    if (image && region) this.add(use, deed, image, 0, image.footprint || 1, region);
  }

  private takeBuffer(use: RecordedUse, deed: Deed): void {
    const buffer = this.device.buffers.get(use.object);
    if (buffer === undefined) return;
    const offset = Number(use.offset);
    const size = Number(buffer.size);
    if (use.rows === 0) this.add(use, deed, buffer, offset, Math.min(offset + Number(use.size), size), undefined);
    else {
      for (const { start, end } of spansOfRows(offset, detailAt(this.uses.rows, use.rows - 1)))
        this.add(use, deed, buffer, start, Math.min(end, size), undefined);
    }
  }

  /** `start` and `end` count from the start of the resource. */
  private add(
    { place }: RecordedUse,
    { kind, possible, handover, ofLayout, discards }: Deed,
    object: Buffer | Image,
    start: number,
    end: number,
    region: Region | undefined,
  ): void {
    const { binding } = object;
    if (binding?.memory.allocation === undefined || !(start < end)) return;
    const { memory } = binding;
    const base = Number(binding.offset);
    const bytes: Span = { start: base + start, end: base + end };
    const recorded = this.calls[place] ?? this.callAt(place);
    this.accesses.push({ kind, memory, object, bytes, region, possible, recorded, handover, ofLayout, discards });
  }

  private callAt(place: number): Call {
    const call = recordedCall(detailAt(this.uses.places, place), this.end);
    this.calls[place] = call;
    return call;
  }
}

/** Undefined if there are too many. `end` is the command buffer's vkEndCommandBuffer. */
export function accessesOf(uses: Uses, end: Call, device: Device): Access[] | undefined {
  if (uses.overflowed) return undefined;
  const builder = new Builder(uses, end, device);
  for (const use of uses.uses ?? []) {
    builder.take(use);
    if (builder.accesses.length > MAX_ACCESSES) return undefined;
  }
  return builder.accesses;
}
