/** What a batch does to shared memory. An adapter makes the list once, and gives it to each batch that repeats the work. */
import type { Call } from "./call.ts";
import type { ApiObject, MemoryHolder } from "./objects.ts";
import type { Batch } from "./work.ts";

/** From `start` up to, but without, `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A part of an image. Where its texels lie among the image's bytes is the driver's secret. */
export interface Region {
  /** Equal for images that are laid out alike, so that their regions can be compared. */
  readonly arrangement: string;
  /** A bit for each of colour, depth, stencil and the planes. */
  readonly aspects: number;
  readonly levels: Span;
  readonly layers: Span;
  /** x, y and z. Undefined for all texels of these levels and layers. */
  readonly box: readonly [Span, Span, Span] | undefined;
  /** It is the whole image. */
  readonly whole: boolean;
}

/** One half of a transfer of ownership, to or from a party outside the device. */
export interface Handover {
  readonly kind: "release" | "acquire";
  /** The names of an image's layouts before and after. */
  readonly layouts: readonly [string, string] | undefined;
}

export interface Access {
  /** `none` is a barrier that only hands memory over. */
  readonly kind: "read" | "write" | "none";
  readonly memory: MemoryHolder;
  /** The buffer or the image, or else the memory itself. */
  readonly object: ApiObject;
  /** Within the allocation. With a `region`, all that the image occupies. */
  readonly bytes: Span;
  readonly region: Region | undefined;
  /** It may not happen, or may touch only a part, as with a buffer that is bound for a shader. */
  readonly possible: boolean;
  /** The call that recorded it, if that is not the one that submits it. */
  readonly recorded: Call | undefined;
  readonly handover?: Handover | undefined;
  /** It writes only by changing the layout, and so gives the memory no new contents. */
  readonly ofLayout?: boolean | undefined;
  /** It throws the contents away, as a transition from an undefined layout does. */
  readonly discards?: boolean | undefined;
}

/** Gives a batch that is being built these accesses, after those that it has. The list must never change. */
export function addAccesses(batch: Batch, accesses: readonly Access[]): void {
  if (accesses.length === 0) return;
  batch.accesses ??= [];
  batch.accesses.push(accesses);
}
