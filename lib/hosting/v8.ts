/** Suits V8's garbage collector and compiler to the checker. */
import { setFlagsFromString } from "node:v8";

/** For a checker's Worker. */
export const heapLimits = { maxYoungGenerationSizeMb: 12 } as const;

/** Work that is never waited for reaches the old generation, which V8 would let grow to four times what is alive. */
const HEAP_FLAGS = ["--heap-growing-percent=30"];

/** They were measured on this version of V8 alone, and one that does not know a flag complains about it. */
const MEASURED_VERSION = "11.";
const SPEED_FLAGS = [
  // So little survives a scavenge that waking other threads for it takes longer than the work.
  "--no-parallel-scavenge",
  // A call passes through many small functions, and through loops that mostly run once.
  "--max-inlined-bytecode-size-small=100",
  "--no-turbo-loop-peeling",
];

/** This affects the whole process, so only our own programs call it. */
export function tuneV8(): void {
  const flags = process.versions.v8.startsWith(MEASURED_VERSION) ? [...HEAP_FLAGS, ...SPEED_FLAGS] : HEAP_FLAGS;
  for (const flag of flags) setFlagsFromString(flag);
}
