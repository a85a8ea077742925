/** A program as plain data: a list of steps, each of which is one Vulkan call. */

export const QUEUES = 3;

export type SyncObject =
  | { type: "binary"; name: string }
  | { type: "timeline"; name: string; initial: bigint }
  | { type: "fence"; name: string; signalled: boolean }
  | { type: "buffer"; name: string; simultaneous: boolean };

/** A semaphore with a value, which is 0 for a binary one. */
export interface Point {
  object: SyncObject;
  value: bigint;
}

export interface BatchInfo {
  waits: Point[];
  buffers: SyncObject[];
  signals: Point[];
}

export interface Submit {
  do: "submit";
  command: "vkQueueSubmit" | "vkQueueSubmit2";
  queue: number;
  batches: BatchInfo[];
  fence?: SyncObject;
}

/** A wait that would block is a poll instead. `ready` says which, and is filled in by the reference. */
export type Wait =
  | { do: "waitValues"; points: Point[]; any: boolean; ready?: boolean }
  | { do: "waitFences"; fences: SyncObject[]; any: boolean; ready?: boolean }
  | { do: "fenceStatus"; object: SyncObject; ready?: boolean }
  | { do: "counter"; object: SyncObject; value?: bigint }
  | { do: "queueIdle"; queue: number }
  | { do: "deviceIdle" };

export type Step =
  Submit | Wait | { do: "create" | "destroy" | "reset"; object: SyncObject } | ({ do: "signal" } & Point);

/** What can be wrong with a step. The last three depend on timing: they go wrong in some runs, and not in others. */
export const faults = [
  "binary signalled twice",
  "binary wait with no signal",
  "binary wait behind an open wait",
  "queue signal not above the value",
  "queue signal too far",
  "queue wait too far",
  "host signal not above the value",
  "host signal not below a pending one",
  "host signal too far",
  "signalled fence submitted",
  "pending fence submitted",
  "pending fence reset",
  "pending fence destroyed",
  "pending semaphore destroyed",
  "pending command buffer submitted",
  "queue signals race",
  "host signal races a queue's",
  "binary signal races the last wait",
] as const;

export type Fault = (typeof faults)[number];

/** The ids that rightly name each fault, by their ends. */
const ids: Record<Fault, readonly string[]> = {
  "binary signalled twice": ["00067", "03868"],
  "binary wait with no signal": ["03238", "03873", "00068", "03871"],
  "binary wait behind an open wait": ["03238", "03873"],
  "queue signal not above the value": ["03242", "03882", "03881"],
  "queue signal too far": ["03244", "03883"],
  "queue wait too far": ["03243", "03884"],
  "host signal not above the value": ["03258"],
  "host signal not below a pending one": ["03259"],
  "host signal too far": ["03260"],
  "signalled fence submitted": ["00063", "04894"],
  "pending fence submitted": ["00064", "04895"],
  "pending fence reset": ["01123"],
  "pending fence destroyed": ["01120"],
  "pending semaphore destroyed": ["05149"],
  "pending command buffer submitted": ["00071", "03875"],
  "queue signals race": ["03242", "03882", "INTERLOCK-timeline-order"],
  "host signal races a queue's": ["03258", "INTERLOCK-timeline-order"],
  "binary signal races the last wait": ["00067", "03868"],
};

export function names(id: string, fault: Fault): boolean {
  return ids[fault].some((end) => id.endsWith(end));
}

/** The kind of step that can have a fault. */
export function placeOf(fault: Fault): "signal" | "reset" | "destroy" | "submit" {
  if (fault.startsWith("host signal")) return "signal";
  if (fault.endsWith("reset")) return "reset";
  return fault.endsWith("destroyed") ? "destroy" : "submit";
}

export function objectsOf(step: Step): SyncObject[] {
  if (step.do === "submit") {
    const points = step.batches.flatMap(({ waits, signals }) => [...waits, ...signals]);
    const buffers = step.batches.flatMap((batch) => batch.buffers);
    return [...points.map(({ object }) => object), ...buffers, ...(step.fence ? [step.fence] : [])];
  }
  if (step.do === "waitValues") return step.points.map(({ object }) => object);
  if (step.do === "waitFences") return step.fences;
  return "object" in step ? [step.object] : [];
}

/** One line a step, for a failing test to show. */
export function listing(steps: readonly Step[]): string {
  const brief = (_key: string, value: unknown) => {
    if (typeof value === "bigint") return `${value}`;
    if (value === null || typeof value !== "object") return value;
    if ("name" in value) return value.name;
    if (Array.isArray(value)) return value.length > 0 ? value : undefined;
    const { object, value: number } = value as Point;
    if (object === undefined || "do" in value) return value;
    return object.type === "timeline" ? `${object.name}=${number}` : object.name;
  };
  const line = (step: Step) => JSON.stringify(step.do === "create" ? { ...step, ...step.object } : step, brief);
  return steps.map((step, i) => `${i} ${line(step).replaceAll('"', "")}`).join("\n");
}
