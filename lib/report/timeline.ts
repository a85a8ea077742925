/** What happened in a run, as the pictures need it. Times are microseconds since the run's first record. */

/** One wait on, or signal of, a payload. */
export interface SyncPoint {
  /** Names the payload throughout the run, in every process that holds it. */
  payload: number;
  /** The semaphore or fence through which it was used, with its debug name. */
  label: string;
  /**
   * A timeline's value; for a binary semaphore or a fence, the count of its signals so far.
   * A wait is released by the first signal of its payload whose step is at least its own, which may be a later event.
   */
  step: number | bigint;
  /** Whether `step` is a value that the application would recognize. */
  timeline: boolean;
}

/** One access to shared memory. */
export interface MemoryUse {
  /** The call that submitted it, its time, and the place of the batch among that call's. */
  call: number;
  time: number;
  index: number;
  pid: number;
  /** The labels of its queue, of that process's handle to the memory, and of the buffer or image. */
  queue: string;
  memory: string;
  object: string;
  /** Such as `reads`, `may write` or `releases`. */
  verb: string;
  writes: boolean;
  /** The part that it touches, in words. */
  extent: string;
}

/** The two accesses that a finding is about. */
export interface MemoryConflict {
  label: string;
  /** Nothing orders them. Otherwise they are a release and a use that takes it wrongly. */
  racing: boolean;
  uses: readonly [MemoryUse, MemoryUse];
}

export type TimelineEvent =
  | { kind: "process"; pid: number; name: string; time: number }
  /** A call begins. Its waits and signals are the host's own. `call` is the number that findings carry. */
  | {
      kind: "call";
      call: number;
      function: string;
      pid: number;
      thread: number;
      time: number;
      waits: SyncPoint[];
      signals: SyncPoint[];
    }
  /** A call ends. One that hung or crashed has no such event. */
  | { kind: "return"; call: number; time: number; result: string }
  /** The call hands a batch to a queue. This follows the `call` event. */
  | {
      kind: "batch";
      batch: number;
      call: number;
      pid: number;
      /** Names the queue throughout the run. */
      queue: number;
      queueLabel: string;
      /** The label of the queue's device, if it has one. */
      device?: string;
      time: number;
      waits: SyncPoint[];
      signals: SyncPoint[];
    }
  /** The application has seen the batch finish. That may never happen. */
  | { kind: "finished"; batch: number; time: number }
  /** The first occurrence of a finding is at `call`, and is explained by the `related` calls. */
  | { kind: "fault"; id: string; call: number; related: number[]; time: number; memory?: MemoryConflict };

export type TimelineEventOf<Kind extends TimelineEvent["kind"]> = Extract<TimelineEvent, { kind: Kind }>;

export type TimelineSink = (event: TimelineEvent) => void;
