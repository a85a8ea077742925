/**
 * The truth about a program, found the slow way. Work is resolved if it runs when all is played out. The application has
 * seen it finish if a wait has ended that would not have with that work held back.
 */
import { MAX_DIFFERENCE } from "../vulkan/setup.ts";
import { follows, isTimeline, type Played, play, reached, type Work } from "./play.ts";
import { type Fault, objectsOf, type Point, type Step, type Submit, type SyncObject, type Wait } from "./steps.ts";

type Goal = (played: Played) => boolean;

export class Reference {
  objects: SyncObject[] = [];
  /** All work, in the order of submission. */
  submitted: Work[] = [];
  /** The work that the application has not seen finish. */
  pending: Work[] = [];
  /** Work that one of the alternatives of a wait for any needed. */
  awaitedInAny = new Set<Work>();
  /** The timelines' values, with none of the pending work. */
  values = new Map<SyncObject, bigint>();
  /** The signal of a binary semaphore or a fence that no wait or reset has taken. */
  signals = new Map<SyncObject, Work | "created">();

  clone(): Reference {
    return Object.assign(new Reference(), {
      objects: [...this.objects],
      submitted: [...this.submitted],
      pending: [...this.pending],
      awaitedInAny: new Set(this.awaitedInAny),
      values: new Map(this.values),
      signals: new Map(this.signals),
    });
  }

  play(held?: Work): Played {
    return play(this.pending, this.values, held);
  }

  usersOf(object: SyncObject): Work[] {
    return this.pending.filter(
      ({ waits, signals, buffers, fence }) =>
        fence === object || buffers.includes(object) || [...waits, ...signals].some((each) => each.object === object),
    );
  }

  pendingSignals(object: SyncObject): { work: Work; value: bigint }[] {
    return this.pending.flatMap((work) =>
      work.signals.filter((signal) => signal.object === object).map(({ value }) => ({ work, value })),
    );
  }

  /** Takes a step, and gives what is wrong with it. After a fault, the state means nothing. */
  take(step: Step): (Fault | "never ends")[] {
    switch (step.do) {
      case "create":
        this.objects.push(step.object);
        if (step.object.type === "timeline") this.values.set(step.object, step.object.initial);
        if (step.object.type === "fence" && step.object.signalled) this.signals.set(step.object, "created");
        return [];
      case "destroy":
        this.objects = this.objects.filter((object) => object !== step.object);
        if (this.usersOf(step.object).length === 0) return [];
        return [step.object.type === "fence" ? "pending fence destroyed" : "pending semaphore destroyed"];
      case "reset":
        this.signals.delete(step.object);
        return this.usersOf(step.object).length > 0 ? ["pending fence reset"] : [];
      case "signal":
        return this.signalFromHost(step);
      case "submit":
        return this.submit(step);
      default:
        return this.wait(step) || "ready" in step ? [] : ["never ends"];
    }
  }

  /** Valid steps that release all work, and wait for it. Undefined if it is deadlocked. */
  windDown(): Step[] | undefined {
    const state = this.clone();
    const steps: Step[] = [];
    for (let played = state.play(); played.ran.size < state.pending.length; played = state.play()) {
      const release = state.pending
        .flatMap(({ waits }) => waits.filter((wait) => isTimeline(wait) && !reached(played, wait)))
        .find(({ object, value }) =>
          state.pendingSignals(object).every((signal) => played.ran.has(signal.work) || signal.value > value),
        );
      if (release === undefined) return undefined;
      const now = { object: release.object, value: played.values.get(release.object) ?? 0n };
      const next: Step[] = [
        { do: "waitValues", points: [now], any: false },
        { do: "signal", ...release },
      ];
      if (next.some((step) => state.take(step).length > 0)) return undefined;
      steps.push(...next);
    }
    return [...steps, { do: "deviceIdle" }];
  }

  /** Whether a step has to do with pending work that a wait for any may have covered. */
  isInDoubt(step: Step): boolean {
    return objectsOf(step).some((object) => this.usersOf(object).some((work) => this.awaitedInAny.has(work)));
  }

  private isTooFar({ object, value }: Point): boolean {
    const isFar = (other: bigint) => value - other > MAX_DIFFERENCE || other - value > MAX_DIFFERENCE;
    const clashes = (point: Point) => point.object === object && isFar(point.value);
    return (
      isFar(this.values.get(object) ?? 0n) ||
      this.pending.some(({ waits, signals }) => waits.some(clashes) || signals.some(clashes))
    );
  }

  private signalFromHost(point: Point): Fault[] {
    const { object, value } = point;
    const faults: Fault[] = this.isTooFar(point) ? ["host signal too far"] : [];
    if (value <= (this.values.get(object) ?? 0n)) faults.push("host signal not above the value");
    else if (this.pendingSignals(object).some((signal) => signal.value <= value))
      faults.push("host signal not below a pending one");
    else if (reached(this.play(), point)) faults.push("host signal races a queue's");
    this.values.set(object, value);
    return faults;
  }

  private submit({ queue, batches, fence }: Submit): Fault[] {
    const faults: (Fault | false)[] = [];
    if (fence && this.usersOf(fence).length > 0) faults.push("pending fence submitted");
    else if (fence && this.signals.has(fence)) faults.push("signalled fence submitted");

    const infos = batches.length === 0 && fence ? [{ waits: [], buffers: [], signals: [] }] : batches;
    for (const info of infos) {
      const work: Work = { ...info, queue, takes: [], fence: info === infos.at(-1) ? fence : undefined };
      for (const wait of work.waits) {
        faults.push(isTimeline(wait) ? this.isTooFar(wait) && "queue wait too far" : this.waitOnBinary(work, wait));
      }
      for (const buffer of work.buffers) {
        const isBusy = buffer.type === "buffer" && !buffer.simultaneous && this.usersOf(buffer).length > 0;
        faults.push(isBusy && "pending command buffer submitted");
      }
      this.pending.push(work);
      this.submitted.push(work);
      for (const signal of work.signals) {
        faults.push(isTimeline(signal) && this.isTooFar(signal) && "queue signal too far");
        faults.push(isTimeline(signal) ? this.signalTimeline(work, signal) : this.signalBinary(work, signal));
      }
      if (work.fence) this.signals.set(work.fence, work);
    }
    return faults.filter((fault) => fault !== false);
  }

  private waitOnBinary(work: Work, { object }: Point): Fault | false {
    const signal = this.signals.get(object);
    this.signals.delete(object);
    if (typeof signal !== "object") return "binary wait with no signal";
    work.takes.push(signal);
    return this.pending.includes(signal) && !this.play().ran.has(signal) && "binary wait behind an open wait";
  }

  private signalBinary(work: Work, { object }: Point): Fault | false {
    const twice = this.signals.has(object);
    this.signals.set(object, work);
    if (twice) return "binary signalled twice";
    const lastWait = this.pending.findLast(({ waits }) => waits.some((wait) => wait.object === object));
    return lastWait !== undefined && !follows(this.pending, work, lastWait) && "binary signal races the last wait";
  }

  private signalTimeline(work: Work, point: Point): Fault | false {
    const { object, value } = point;
    const others = this.pendingSignals(object).filter((other) => other.work !== work);
    const after = (later: Work, earlier: Work) => follows(this.pending, later, earlier);
    if (
      value <= (this.values.get(object) ?? 0n) ||
      work.waits.some((wait) => wait.object === object && wait.value >= value) ||
      others.some((other) => other.value === value || (other.value > value && after(work, other.work)))
    )
      return "queue signal not above the value";
    const inOrder = others.every((other) => (other.value < value ? after(work, other.work) : after(other.work, work)));
    return !inOrder && "queue signals race";
  }

  private goalsOf(step: Wait): Goal[] {
    const isDone = (work: Work, { ran }: Played) => ran.has(work) || !this.pending.includes(work);
    const signalled = (fence: SyncObject) => (played: Played) => {
      const signal = this.signals.get(fence);
      return signal === "created" || (signal !== undefined && isDone(signal, played));
    };
    switch (step.do) {
      case "waitValues":
        return step.points.map((point) => (played) => reached(played, point));
      case "waitFences":
        return step.fences.map(signalled);
      case "fenceStatus":
        return [signalled(step.object)];
      case "counter": {
        const value = this.play().values.get(step.object) ?? 0n;
        step.value = value;
        return [(played) => reached(played, { object: step.object, value })];
      }
      default:
        return this.pending
          .filter(({ queue }) => step.do === "deviceIdle" || queue === step.queue)
          .map((work) => (played) => isDone(work, played));
    }
  }

  /** Gives whether the wait ends. The device is taken to have done all that it can, as the test driver has. */
  private wait(step: Wait): boolean {
    const goals = this.goalsOf(step);
    const any = "any" in step && step.any;
    const ends = (played: Played) => (any ? goals.some((goal) => goal(played)) : goals.every((goal) => goal(played)));
    const all = this.play();
    if (step.do === "waitValues" || step.do === "waitFences" || step.do === "fenceStatus") step.ready = ends(all);
    if (!ends(all)) return false;

    const seen = this.pending.filter((work) => {
      const without = this.play(work);
      if (any && goals.some((goal) => goal(all) && !goal(without))) this.awaitedInAny.add(work);
      return !ends(without);
    });
    this.values = play(seen, this.values).values;
    this.pending = this.pending.filter((work) => !seen.includes(work));
    return true;
  }
}
