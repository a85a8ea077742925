/** Two processes that share a buffer or an image, a timeline and a binary semaphore, and take turns through pipes. */
import {
  type Commands,
  type Device,
  FD,
  MEMORY_FD,
  OPAQUE_FD,
  type Operand,
  type Program,
  VK,
} from "../../support/index.ts";

type Batch = Parameters<Device["queue"]["submit"]>[0];
type Pipe = ReturnType<Program["pipe"]>;
type Shared = Record<"shared" | "memory" | "t" | "b", Operand>;

export class Side {
  readonly p: Program;
  /** The shared buffer or image, its memory, the timeline and the binary semaphore. */
  readonly shared: Operand;
  readonly memory: Operand;
  readonly t: Operand;
  readonly b: Operand;
  private readonly scratch: Operand;

  constructor(
    readonly d: Device,
    objects: Shared,
    private readonly isImage: boolean,
    /** Carries descriptors from the producer to the consumer. */
    readonly post: Pipe,
  ) {
    Object.assign(this, objects);
    this.p = d.program;
    this.scratch = d.memory.sharedBuffer({ handleTypes: 0 }).resource;
  }

  readonly write = (c: Commands, offset = 0): void =>
    this.isImage ? c.clear(this.shared) : c.fill(this.shared, { offset, size: 256 });

  readonly read = (c: Commands, offset = 0): void =>
    this.isImage
      ? c.download(this.shared, this.scratch, { width: 8, height: 8 })
      : c.copy(this.shared, this.scratch, 256, offset);

  submit(record: (c: Commands) => void, batch: Batch = {}): void {
    this.d.queue.submit({ ...batch, commands: [this.d.commands(record)] });
  }

  /** Keeps the queue busy until all turns are over, in a way that orders nothing. */
  keepBusy(): void {
    const { d } = this;
    const event = d.create("Event", "event", {});
    const stages = { srcStageMask: VK.PIPELINE_STAGE_HOST_BIT, dstStageMask: VK.PIPELINE_STAGE_ALL_COMMANDS_BIT };
    this.submit((c) => c.call("vkCmdWaitEvents", { pEvents: [event], ...stages }));
    this.p.defer(() => d.call("vkSetEvent", { event }));
  }
}

export type Turn = (side: Side) => void;

/** The producer, which exports, takes the first turn. The consumer takes the second, and so on. */
export function takeTurns(
  p: Program,
  turns: readonly Turn[],
  { image = false, setup = MEMORY_FD, handleType = undefined } = {},
): void {
  const [toConsumer, toProducer, post] = [p.pipe(), p.pipe(), p.pipe()];
  const play = (side: Side, own: number, [inward, outward]: Pipe[]) => {
    // The last two turns are empty, so that neither side waits for its device while the other has work to submit.
    for (let i = own; i < turns.length + 2; i += 2) {
      if (i > 0) inward.receive();
      turns[i]?.(side);
      if (i < turns.length + 1) outward.send();
    }
  };
  const options = { name: "picture", handleTypes: handleType };
  const consumer = p.spawn(() => {
    const d = p.device(FD, setup);
    const shared = image ? d.memory.image(options) : d.memory.buffer(options);
    const memory = d.memory.importFd(toConsumer.receiveHandle(), {}, handleType);
    d.memory.bind(shared, memory);
    const [t, b] = [d.timeline(0, { name: "frames" }), d.binary({ name: "ready" })];
    for (const semaphore of [t, b]) d.semaphores.importFd(semaphore, toConsumer.receiveHandle());
    toProducer.send();
    play(new Side(d, { shared, memory, t, b }, image, post), 1, [toConsumer, toProducer]);
  });
  p.defer(() => p.require(consumer.wait(), "the consumer"));

  const d = p.device(FD, setup);
  const { resource: shared, memory } = image ? d.memory.sharedImage(options) : d.memory.sharedBuffer(options);
  const t = d.timeline(0, { name: "frames", exportable: OPAQUE_FD });
  const b = d.binary({ name: "ready", exportable: OPAQUE_FD });
  for (const fd of [d.memory.exportFd(memory, handleType), d.semaphores.exportFd(t), d.semaphores.exportFd(b)]) {
    toConsumer.sendHandle(fd);
    p.close(fd);
  }
  toProducer.receive();
  play(new Side(d, { shared, memory, t, b }, image, post), 0, [toProducer, toConsumer]);
}
