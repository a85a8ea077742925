/** Tells the pictures what happens. It runs only when one is asked for. */
import type { Call } from "../core/call.ts";
import type { Resource } from "../core/objects.ts";
import type { Payload } from "../core/payload.ts";
import type { Process } from "../core/process.ts";
import type { Batch, OperationKind } from "../core/work.ts";
import type { Finding } from "../report/finding.ts";
import type { SyncPoint, TimelineSink } from "../report/timeline.ts";

export class Timeline {
  /** Nanoseconds, as the current frame has them. */
  now = 0;
  private readonly sink: TimelineSink;
  private readonly numbers = new WeakMap<object, number>();
  private lastNumber = 0;
  private start: number | undefined = undefined;
  /** The faults of the call that is being judged, which are told once the call has been. */
  private faults: Finding[] = [];

  constructor(sink: TimelineSink) {
    this.sink = sink;
  }

  process({ pid, executable }: Process): void {
    this.sink({ kind: "process", pid, name: executable, time: this.time });
  }

  begin(call: Call): void {
    const goals = call.batch ? [] : (call.hostWait()?.goals ?? []);
    const waits = goals.flatMap((goal) => {
      if (goal.kind !== "payload") return [];
      const { object, payload, value } = goal;
      return this.point(object, payload, payload.counts ? value : (payload.signal?.value ?? payload.signalCount + 1));
    });
    const signals = call.hostSignals().map(({ object, value }) => this.point(object, object.payload, value));
    const { process, thread, number } = call;
    this.sink({
      kind: "call",
      call: number,
      function: call.type.function,
      pid: process.pid,
      thread: thread.id,
      time: this.time,
      waits,
      signals,
    });
    this.batches(call);
  }

  /** `submitted` if the call's batches have been told of. Those of an acquire exist only from its return. */
  end(call: Call, submitted: boolean): void {
    if (!submitted) this.batches(call);
    this.sink({ kind: "return", call: call.number, time: this.time, result: call.resultName });
  }

  fault(finding: Finding): void {
    this.faults.push(finding);
  }

  flushFaults(): void {
    for (const { id, call, related } of this.faults.splice(0)) {
      this.sink({ kind: "fault", id, call, related: related.map((each) => each.call), time: this.time });
    }
  }

  private get time(): number {
    this.start ??= this.now;
    return Math.max(0, this.now - this.start) / 1000;
  }

  private numberOf(object: object): number {
    const number = this.numbers.get(object) ?? ++this.lastNumber;
    this.numbers.set(object, number);
    return number;
  }

  private point(object: Resource, payload: Payload, step: SyncPoint["step"]): SyncPoint {
    return { payload: this.numberOf(payload), label: String(object), step, timeline: payload.counts };
  }

  private points(batch: Batch, kind: OperationKind): SyncPoint[] {
    return batch.operations().flatMap((operation) => {
      // A signal that travelled in a sync descriptor still belongs to the payload that it was given to.
      const payload = operation.provider?.payload ?? operation.payload;
      return operation.kind === kind && payload ? this.point(operation.object, payload, operation.value) : [];
    });
  }

  private batches(call: Call): void {
    for (let batch = call.batch; batch?.call === call; batch = batch.next) {
      const number = ++this.lastNumber;
      const queue = batch.lane.owner;
      this.sink({
        kind: "batch",
        batch: number,
        call: call.number,
        pid: call.process.pid,
        queue: this.numberOf(queue ?? call.target ?? call),
        queueLabel: queue ? String(queue) : "Presentation engine",
        device: (queue?.creation ?? call).target?.toString(),
        time: this.time,
        waits: this.points(batch, "wait"),
        signals: this.points(batch, "signal"),
      });
      batch.onFinished = () => {
        // The model drops the work of a process that has gone, which nobody saw finish.
        if (!call.process.gone) this.sink({ kind: "finished", batch: number, time: this.time });
      };
    }
  }
}
