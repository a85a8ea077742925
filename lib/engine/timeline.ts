/** Tells the pictures what happens. It runs only when one is asked for. */

import type { OwnershipFault } from "../analysis/ownership.ts";
import type { Race } from "../analysis/races.ts";
import type { Use } from "../analysis/use-list.ts";
import type { Call } from "../core/call.ts";
import type { Resource } from "../core/objects.ts";
import type { Payload } from "../core/payload.ts";
import type { Process } from "../core/process.ts";
import type { Batch, OperationKind } from "../core/work.ts";
import { describeExtent, verbOf } from "../judge/access-phrases.ts";
import type { Finding } from "../report/finding.ts";
import type { MemoryConflict, MemoryUse, SyncPoint, TimelineSink } from "../report/timeline.ts";

export class Timeline {
  /** Nanoseconds, as the current frame has them. */
  now = 0;
  private readonly sink: TimelineSink;
  private readonly numbers = new WeakMap<object, number>();
  private lastNumber = 0;
  private start: number | undefined = undefined;
  /** The faults of the call that is being judged, which are told once the call has been. */
  private faults: { finding: Finding; memory: MemoryConflict | undefined }[] = [];
  /** What the rules are judging, while that is a pair of accesses. */
  accesses: Race | OwnershipFault | undefined = undefined;
  private readonly submitted = new WeakMap<Batch, number>();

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
    this.faults.push({ finding, memory: this.accesses && this.conflict(this.accesses) });
  }

  flushFaults(): void {
    for (const { finding, memory } of this.faults.splice(0)) {
      const { id, call, related } = finding;
      const calls = related.map((each) => each.call);
      this.sink({ kind: "fault", id, call, related: calls, time: this.time, ...(memory && { memory }) });
    }
  }

  private conflict(subject: Race | OwnershipFault): MemoryConflict {
    const racing = "earlier" in subject;
    const [other, own] = racing ? [subject.earlier, subject.later] : [subject.release, subject.use];
    const label = [...new Set([own, other].map(({ access }) => String(access.memory)))].join(" is ");
    return { label, racing, uses: [this.use(own), this.use(other)] };
  }

  private use({ access, batch }: Use): MemoryUse {
    return {
      call: batch.call.number,
      time: this.submitted.get(batch) ?? this.time,
      index: batch.index,
      pid: batch.call.process.pid,
      queue: String(batch.lane.owner),
      memory: String(access.memory),
      object: String(access.object),
      verb: verbOf(access),
      writes: access.kind !== "read" && access.handover?.kind !== "acquire",
      extent: describeExtent(access),
    };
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
      if (batch.accesses !== undefined) this.submitted.set(batch, this.time);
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
