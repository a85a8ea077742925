/**
 * The naive reference. It knows nothing of clocks: it visits every state that some order of execution leads to. A
 * state is the number of steps that the hosts have taken, and the number of batches that each lane has finished.
 */
import { conflict, type Point, type RandomProgram, type Step, type Submit, submitsOf } from "./program.ts";

/** A program races if, in some state, two batches that conflict can both run. */
export function verdictOf({ steps, lanes }: RandomProgram): "valid" | "races" | "deadlocks" {
  const all = submitsOf(steps);
  const queues = lanes.map((lane) => all.filter((batch) => batch.lane === lane));
  const states = new Map([["", [0, ...lanes.map(() => 0)]]]);
  let verdict: "valid" | "races" = "valid";

  for (const [taken, ...finished] of states.values()) {
    const isDone = ({ lane, value }: Point) => finished[lanes.indexOf(lane)] >= value;
    const isReached = ({ lane, value }: Point) =>
      value === 0 || all.some((each) => each.lane === lane && each.signals && each.value >= value && isDone(each));
    const canRun = (batch: Submit | undefined) =>
      batch !== undefined &&
      steps.indexOf(batch) < taken &&
      batch.waits.every(isReached) &&
      batch.takes.every((token) => all.some((each) => each.gives.includes(token) && isDone(each)));
    const canTake = (step: Step | undefined) => {
      if (step?.do === "waitValue") return isReached(step.point);
      if (step?.do === "waitFence" || (step?.do === "pass" && step.token.by === "poll")) return isDone(step.batch);
      if (step?.do === "idle")
        return submitsOf(steps.slice(0, taken)).every((each) => each.lane !== step.lane || isDone(each));
      return step !== undefined;
    };

    const running = queues.map((queue, i) => queue[finished[i]]).filter(canRun);
    if (running.some((a) => running.some((b) => a !== b && conflict(a, b)))) verdict = "races";
    const next = running.map(({ lane }) => [taken, ...finished.map((count, i) => count + Number(lanes[i] === lane))]);
    if (canTake(steps[taken])) next.push([taken + 1, ...finished]);
    if (next.length === 0 && (taken < steps.length || !all.every(isDone))) return "deadlocks";
    for (const state of next) if (!states.has(String(state))) states.set(String(state), state);
  }
  return verdict;
}
