/** Threads that all wait for one counter to move are stuck for one reason. */
import type { Thread } from "../core/process.ts";
import type { Need, Stall } from "./stall.ts";

/** The value of a counter that nothing signals, if that is the stall's root. */
export function counterNeedOf({ root }: Stall): Need | undefined {
  return root.kind === "unsignalled" && root.need.payload.counts ? root.need : undefined;
}

/** Whether two stalls of one process lead to one counter. */
export function haveOneRoot(a: Stall, b: Stall): boolean {
  const need = counterNeedOf(a);
  const together = need !== undefined && need.payload === counterNeedOf(b)?.payload;
  return a === b || (together && a.wait.call.process === b.wait.call.process);
}

export function lowestFirst(stalls: readonly Stall[]): Stall[] {
  const neededBy = (stall: Stall): bigint => BigInt(counterNeedOf(stall)?.value ?? 0);
  return [...stalls].sort((a, b) => Number(neededBy(a) - neededBy(b)));
}

/** The thread that gave a counter its last signal, and the one that came after it the time before. */
export function turnOf({ payload: { state } }: Need): { last: Thread; next: Thread } | undefined {
  const last = state.counts ? state.signaller : undefined;
  const next = state.counts && last ? state.turns?.get(last) : undefined;
  return last && next && { last, next };
}
