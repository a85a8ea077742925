/** Writes many random programs as one script for three processes, which pass a turn around through pipes. */
import {
  type Device,
  FD,
  MEMORY_FD,
  OPAQUE_FD,
  type Operand,
  type Program,
  SYNC_FD,
  TEMPORARY,
  TWO_QUEUES,
} from "../../../support/index.ts";
import { DEVICE_OF, PROCESS_OF, type RandomProgram, type Submit, submitsOf } from "./program.ts";

const SLOT_BYTES = 256;

type Pipe = ReturnType<Program["pipe"]>;

/** One process's part. Every process walks through all steps, and skips those of the others. */
class Part {
  private readonly devices: Device[];
  private readonly scratch: Operand[];
  private turn = 0;

  constructor(
    private readonly p: Program,
    private readonly own: number,
    private readonly pipes: Pipe[],
  ) {
    this.devices = PROCESS_OF.map((process) => (process === own ? p.device(FD, MEMORY_FD, TWO_QUEUES) : undefined));
    this.scratch = this.devices.map((d) => d?.memory.sharedBuffer({ handleTypes: 0 }).resource);
  }

  /** Has `body` run on that device, once all earlier steps have. */
  on<T>(device: number, body: (d: Device) => T): T | undefined {
    const process = PROCESS_OF[device];
    if (process !== this.turn && this.own === this.turn) this.pipes[process].send();
    if (process !== this.turn && this.own === process) this.pipes[process].receive();
    this.turn = process;
    return process === this.own ? body(this.devices[device]) : undefined;
  }

  /** A descriptor goes from one device to another, and the turn with it. */
  hand<T>(from: number, give: (d: Device) => Operand, to: number, take: (d: Device, fd: Operand) => T): T | undefined {
    let fd = this.on(from, give);
    const process = PROCESS_OF[to];
    if (process !== this.turn && this.own === this.turn) {
      this.pipes[process].sendHandle(fd);
      this.p.close(fd);
    } else if (process !== this.turn && this.own === process) fd = this.pipes[process].receiveHandle();
    this.turn = process;
    return this.on(to, (d) => take(d, fd));
  }

  play({ seed, lanes, rings, steps, importers }: RandomProgram): void {
    const { p } = this;
    const [first, ...others] = new Set(lanes.map((lane) => DEVICE_OF[lane]));
    const objects = PROCESS_OF.map(() => new Map<unknown, Operand>());
    const make = (device: number, key: unknown, create: (d: Device) => Operand) =>
      this.on(device, (d) => objects[device].set(key, create(d)));
    const share = (key: unknown, from: number, to: number, create: (d: Device) => Operand) =>
      this.hand(
        from,
        (d) => d.semaphores.exportFd(objects[from].get(key)),
        to,
        (d, fd) => {
          objects[to].set(key, create(d));
          d.semaphores.importFd(objects[to].get(key), fd);
        },
      );

    for (let ring = 0; ring < rings; ring++) {
      const name = `program ${seed}`;
      const made = this.on(first, (d) => d.memory.sharedBuffer({ name }));
      objects[first].set(`ring ${ring}`, made?.resource);
      for (const to of others) {
        const imported = this.hand(
          first,
          (d) => d.memory.exportFd(made.memory),
          to,
          (d, fd) => d.memory.importBuffer(fd, { name }),
        );
        objects[to].set(`ring ${ring}`, imported?.resource);
      }
    }
    for (const [lane, devices] of importers) {
      make(DEVICE_OF[lane], lane, (d) => d.timeline(0, { exportable: OPAQUE_FD }));
      for (const to of devices) share(lane, DEVICE_OF[lane], to, (d) => d.timeline());
    }
    for (const batch of submitsOf(steps)) {
      const from = DEVICE_OF[batch.lane];
      if (batch.fence) make(from, batch, (d) => d.fence());
      for (const token of batch.gives) {
        make(from, token, (d) => d.binary({ exportable: token.by === "opaque" ? OPAQUE_FD : SYNC_FD }));
        if (token.by === "opaque" && token.device !== from) share(token, from, token.device, (d) => d.binary());
      }
    }

    for (const step of steps) {
      if (step.do === "submit")
        this.on(DEVICE_OF[step.lane], (d) => this.submit(d, step, objects[DEVICE_OF[step.lane]]));
      else if (step.do === "idle") this.on(DEVICE_OF[step.lane], (d) => queueOf(d, step.lane).waitIdle());
      else if (step.do === "waitValue")
        this.on(step.device, (d) => d.wait(objects[step.device].get(step.point.lane), step.point.value));
      else {
        const from = DEVICE_OF[step.batch.lane];
        if (step.do === "waitFence") this.on(from, (d) => d.waitForFences([objects[from].get(step.batch)]));
        else {
          const { token } = step;
          this.hand(
            from,
            (d) => d.semaphores.exportFd(objects[from].get(token), SYNC_FD),
            token.device,
            (d, fd) => {
              if (token.by === "poll") {
                p.until(1, () => p.poll(fd, 1000));
                return p.close(fd);
              }
              objects[token.device].set(token, d.binary());
              d.semaphores.importFd(objects[token.device].get(token), fd, SYNC_FD, TEMPORARY);
            },
          );
        }
      }
    }
    for (const device of [first, ...others]) this.on(device, (d) => d.waitIdle());
  }

  private submit(d: Device, batch: Submit, objects: Map<unknown, Operand>): void {
    const commands = d.commands((c) => {
      for (const { ring, writes, first, last } of batch.accesses) {
        const [buffer, offset, size] = [
          objects.get(`ring ${ring}`),
          first * SLOT_BYTES,
          (last - first + 1) * SLOT_BYTES,
        ];
        if (writes) c.fill(buffer, { offset, size });
        else c.copy(buffer, this.scratch[DEVICE_OF[batch.lane]], size, offset);
      }
    });
    queueOf(d, batch.lane).submit({
      wait: [
        ...batch.waits.map(({ lane, value }) => [objects.get(lane), value] as const),
        ...batch.takes.map((token) => objects.get(token)),
      ],
      commands: [commands],
      signal: [
        ...(batch.signals ? [[objects.get(batch.lane), batch.value] as const] : []),
        ...batch.gives.map((token) => objects.get(token)),
      ],
      fence: objects.get(batch),
    });
  }
}

function queueOf(d: Device, lane: number) {
  return d.queueAt(lane - DEVICE_OF.indexOf(DEVICE_OF[lane]));
}

export function play(p: Program, programs: readonly RandomProgram[]): void {
  const pipes = [p.pipe(), p.pipe(), p.pipe()];
  const playPart = (own: number) => {
    const part = new Part(p, own, pipes);
    for (const program of programs) part.play(program);
    // Nobody leaves while another still has steps to take.
    for (const device of [2, 3, 0]) part.on(device, () => {});
  };
  const children = [1, 2].map((own) => p.spawn(() => playPart(own)));
  playPart(0);
  for (const child of children) p.require(child.wait(), "a child");
}
