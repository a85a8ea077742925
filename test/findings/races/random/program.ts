/** Programs that share memory between processes, as data. The hosts take their steps one at a time, in this order. */

/** The process of each device, and the device of each lane. */
export const PROCESS_OF = [0, 0, 1, 2];
export const DEVICE_OF = [0, 0, 1, 2, 2, 3];
export const SLOTS = 4;

/** Of slots `first` to `last` of one ring. */
export interface Access {
  ring: number;
  writes: boolean;
  first: number;
  last: number;
}

/** Each lane has a timeline of its own. */
export interface Point {
  lane: number;
  value: number;
}

/** One signal of a binary semaphore, and how it travels to `device`. A descriptor that is polled is never imported. */
export interface Token {
  by: "opaque" | "import" | "poll";
  device: number;
}

export interface Submit {
  do: "submit";
  lane: number;
  /** Its place in the lane, from 1. It is also the value that it gives the lane's timeline, if it `signals`. */
  value: number;
  signals: boolean;
  fence: boolean;
  waits: Point[];
  takes: Token[];
  gives: Token[];
  accesses: Access[];
}

export type Step =
  | Submit
  | { do: "waitValue"; device: number; point: Point }
  | { do: "waitFence"; batch: Submit }
  | { do: "idle"; lane: number }
  /** Exports the token as a sync descriptor, which its device then imports or polls. */
  | { do: "pass"; batch: Submit; token: Token };

export interface RandomProgram {
  seed: number;
  lanes: number[];
  rings: number;
  steps: Step[];
  /** For each lane, the other devices that import its timeline. */
  importers: Map<number, Set<number>>;
}

export function conflict(a: Submit, b: Submit): boolean {
  return a.accesses.some((x) =>
    b.accesses.some((y) => x.ring === y.ring && (x.writes || y.writes) && x.first <= y.last && y.first <= x.last),
  );
}

export const submitsOf = (steps: Step[]): Submit[] => steps.filter((step) => step.do === "submit");
