/** The layout of a frame's header, in 32-bit words. It mirrors FrameHeader in native/channel/layout.h. */

export const SIZE = 0;
/** The record's number in the low half, then a byte of flags, then the slot. */
export const KIND = 1;
export const PROCESS = 2;
export const THREAD = 3;
export const TIME_LOW = 4;
export const TIME_HIGH = 5;
export const DETAIL = 6;
export const HEADER_WORDS = 7;

export const MAX_FRAME_BYTES = 64 * 2 ** 20;

/** The flags, where they lie within the KIND word. */
export const RETURN = 1 << 16;
export const DELIVERS = 2 << 16;
export const HAS_CALLBACK = 4 << 16;
export const SKIPPED = 8 << 16;
export const DEFERS = 16 << 16;

export const RECORD_MASK = 0xffff;
export const SLOT_SHIFT = 24;

/** Whole frames, one after another, in the first `length` words. */
export interface Frames {
  readonly words: Int32Array;
  readonly length: number;
}
