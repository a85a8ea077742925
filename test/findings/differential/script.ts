/** Turns random programs into one script. Each has a device of its own. */

import { assemble, type Device, FOREVER, type Program, type Variable, VK } from "../../support/index.ts";
import type { RandomProgram } from "../../support/reference/generator.ts";
import { type Point, QUEUES, type Step, type SyncObject } from "../../support/reference/steps.ts";

/** The listener that hears everything. After each of its messages, the script shows where it is. */
export const WITNESS = "witness";
export const POSITION = "position";
/** A position is a program's seed times this, plus the index of a step. */
export const STEPS = 1000;
const LIFETIME = 150;

class Performer {
  private readonly device: Device;
  private readonly seed: number;
  private readonly handles = new Map<SyncObject, Variable>();

  constructor(device: Device, seed: number) {
    this.device = device;
    this.seed = seed;
  }

  /** Gives what the driver answers, if anything, and what the reference expects. */
  perform(step: Step): [Variable, number | bigint] | undefined {
    const { device: d, handle } = this;
    const timeout = "ready" in step && !step.ready ? 0 : FOREVER;
    const waited = timeout === 0 ? VK.TIMEOUT : 0;
    switch (step.do) {
      case "create":
        return void this.handles.set(step.object, this.create(step.object));
      case "destroy":
        return void this.destroy(step.object);
      case "reset":
        return [d.resetFences(handle(step.object)), 0];
      case "signal":
        return [d.signal(handle(step.object), step.value), 0];
      case "submit": {
        const use = (point: Point) => (point.object.type === "timeline" ? this.point(point) : handle(point.object));
        const batches = step.batches.map(({ waits, buffers, signals }) => ({
          wait: waits.map(use),
          commands: buffers.map(handle),
          signal: signals.map(use),
          fence: step.fence && handle(step.fence),
        }));
        const queue = d.queueAt(step.queue);
        if (batches.length === 0)
          return [d.call(step.command, { queue: queue.handle, fence: step.fence && handle(step.fence) }).result, 0];
        return [step.command === "vkQueueSubmit" ? queue.submit(...batches) : queue.submit2(...batches), 0];
      }
      case "waitValues":
        return [d.waitForPoints(step.points.map(this.point), { any: step.any, timeout }), waited];
      case "waitFences":
        return [d.waitForFences(step.fences.map(handle), { any: step.any, timeout }), waited];
      case "fenceStatus":
        return [d.fenceStatus(handle(step.object)), step.ready ? 0 : VK.NOT_READY];
      case "counter":
        return [d.counter(handle(step.object)), step.value ?? 0];
      case "queueIdle":
        return [d.queueAt(step.queue).waitIdle(), 0];
      case "deviceIdle":
        return [d.waitIdle(), 0];
    }
  }

  private readonly handle = (object: SyncObject) => this.handles.get(object) as Variable;
  private readonly point = ({ object, value }: Point) => [this.handle(object), value] as const;

  private create(object: SyncObject): Variable {
    const { device } = this;
    // Findings about objects with different names are not folded into one.
    const name = `${this.seed} ${object.name}`;
    if (object.type === "buffer") return device.commandBuffer(object);
    if (object.type === "fence") return device.fence({ name, signaled: object.signalled });
    return object.type === "binary" ? device.binary({ name }) : device.timeline(object.initial, { name });
  }

  /** An object may be destroyed twice, since the program goes on as if its faulty step had been skipped. */
  private destroy(object: SyncObject): void {
    const handle = this.handle(object);
    if (object.type === "buffer") return;
    this.device.disown(handle);
    if (object.type === "fence") this.device.call("vkDestroyFence", { fence: handle });
    else this.device.call("vkDestroySemaphore", { semaphore: handle });
  }
}

/** With `skip`, a callback has the faulty call skipped if the layer objects to it. */
export function scriptOf(programs: readonly RandomProgram[], skip: boolean): string {
  const body = (p: Program) => {
    const instance = p.instance();
    const position = p.variable(-1);
    instance.messenger({ name: WITNESS, inside: () => p.show(POSITION, position) });
    for (const { seed, steps, fault } of programs) {
      p.set(position, seed * STEPS);
      const device = instance.device({ queues: [{ count: QUEUES }] });
      const performer = new Performer(device, seed);
      steps.forEach((step, index) => {
        p.set(position, seed * STEPS + index);
        const skipper = skip && index === fault?.index && instance.messenger({ skip });
        const answer = performer.perform(step);
        if (skipper) instance.destroy(skipper);
        if (answer === undefined || index >= (fault?.index ?? steps.length)) return;
        p.require(p.add(answer[0], -answer[1]), `the driver's answer to step ${index} of program ${seed}`);
      });
      device.close();
      p.show("finished", seed);
    }
  };
  return assemble(body, LIFETIME);
}
