/** Ways to spoil frames and files. A mutation is plain data, so that a failure can be shrunk and printed. */
import fc from "fast-check";
import { HEADER_WORDS, KIND, PROCESS, THREAD, TIME_HIGH } from "../../../lib/capture/frame.ts";
import { recordTypes } from "../../../lib/generated/decoders.ts";
import type { Frame } from "./corpus.ts";

/** Picks an element of any list, evenly. */
export const index = fc.noBias(fc.nat());

export function pick<T>(list: ArrayLike<T>, at: number): T {
  return list[at % list.length];
}

const word = fc.oneof(
  fc.integer({ min: -1, max: 8 }),
  fc.integer({ min: 0, max: 31 }).map((bit) => 1 << bit),
  fc.integer(),
);

interface Choice {
  at: number;
  other: number;
  place: number;
  value: number;
}

function mutationOf<Name extends string>(edits: Record<Name, unknown>) {
  const name = fc.noBias(fc.constantFrom(...(Object.keys(edits) as Name[])));
  return fc.record({ name, at: index, other: index, place: index, value: word }, { noNullPrototype: true });
}

/** The place of a word after the header, or of the header's last if there is none. */
function bodyPlace({ length }: Frame, place: number): number {
  return length - 1 - (place % Math.max(1, length - HEADER_WORDS));
}

const TICK = recordTypes.findIndex(({ name }) => name === "tick");

type FrameEdit = (frames: Frame[], choice: Choice, stranger: readonly Frame[]) => unknown;

const frameEdits = {
  setWord(frames, { at, place, value }) {
    frames[at][bodyPlace(frames[at], place)] = value;
  },
  flipBit(frames, { at, place, other }) {
    frames[at][bodyPlace(frames[at], place)] ^= 1 << other;
  },
  /** Likely to put one object's handle in the place of another's. */
  copyPair(frames, { at, other, place, value }) {
    const [source, target] = [pick(frames, other), frames[at]];
    const [from, to] = [bodyPlace(source, value >>> 0), bodyPlace(target, place)];
    target[to] = source[from];
    if (to + 1 < target.length) target[to + 1] = source[from + 1] ?? 0;
  },
  setHeader(frames, { at, place, value }) {
    frames[at][KIND + (place % (HEADER_WORDS - KIND))] = value;
  },
  retype(frames, { at, other }) {
    frames[at][KIND] = (frames[at][KIND] & ~0xffff) | (other % recordTypes.length);
  },
  insertWord: (frames, { at, place, value }) => frames[at].splice(bodyPlace(frames[at], place) + 1, 0, value),
  cutShort: (frames, { at, place }) => frames[at].splice(Math.max(HEADER_WORDS, bodyPlace(frames[at], place))),
  remove: (frames, { at, place }) => frames.splice(at, Math.min(1 + (place % 4), frames.length - 1)),
  move: (frames, { at, other, place }) =>
    frames.splice(other % frames.length, 0, ...frames.splice(at, 1 + (place % 2))),
  repeat: (frames, { at, other, place }) =>
    frames.splice(other % frames.length, 0, ...structuredClone(frames.slice(at, at + 2 + (place % 8)))),
  /** A call that another thread makes, and that may never return. */
  overlap(frames, { at, other, place }) {
    const call = frames.slice(at, at + 1 + (place % 2)).map((frame) => frame.with(THREAD, place % 3));
    frames.splice(at + (other % 8), 0, ...call);
  },
  /** Frames of another program. */
  graft(frames, { at, other, place }, stranger) {
    const start = other % stranger.length;
    const grafted = stranger.slice(start, start + 1 + (place % 4));
    frames.splice(at, 0, ...grafted.map((frame) => frame.with(PROCESS, frames[at][PROCESS])));
  },
  /** Long enough for a wait to count as a hang. */
  letTimePass(frames, { at }) {
    const tick = (step: number): Frame => [0, TICK, 0, 0, step << 27, frames[at][TIME_HIGH] + (step >> 5), 0, 0];
    frames.splice(at, 0, ...Array.from({ length: 16 }, (_, step) => tick(step)));
  },
} satisfies Record<string, FrameEdit>;

export const frameMutations = fc.array(mutationOf(frameEdits), { minLength: 1, maxLength: 6 });

export function mutateFrames(
  original: readonly Frame[],
  mutations: readonly (Choice & { name: keyof typeof frameEdits })[],
  stranger: readonly Frame[],
): Frame[] {
  const frames = original.map((frame) => [...frame]);
  for (const each of mutations) frameEdits[each.name](frames, { ...each, at: each.at % frames.length }, stranger);
  return frames;
}

function spliced(bytes: Buffer, at: number, count: number, insert: readonly number[] = []): Buffer {
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + count)]);
}

const byteEdits = {
  flipBit: (bytes, { at, other }) => spliced(bytes, at, 1, [bytes[at] ^ (1 << (other % 8))]),
  setWord: (bytes, { at, value }) => spliced(bytes, at & ~3, 4, [value, value >> 8, value >> 16, value >> 24]),
  /** Reaches into the JSON. */
  setCharacter: (bytes, { at, other }) => spliced(bytes, at, 1, [pick(Buffer.from('"[]{},:-0e9\\'), other)]),
  insert: (bytes, { at, place, value }) => spliced(bytes, at, 0, Array(1 + (place % 8)).fill(value)),
  remove: (bytes, { at, place }) => spliced(bytes, at, 1 + (place % 8)),
  truncate: (bytes, { at }) => bytes.subarray(0, at),
} satisfies Record<string, (bytes: Buffer, choice: Choice) => Buffer>;

export const byteMutation = mutationOf(byteEdits);

export function mutateBytes(bytes: Buffer, mutation: Choice & { name: keyof typeof byteEdits }): Buffer {
  return bytes.length === 0 ? bytes : byteEdits[mutation.name](bytes, { ...mutation, at: mutation.at % bytes.length });
}
