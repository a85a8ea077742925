/** Written for version 0.1, and never changed. Its findings tell what a rule can reach from each kind of handler. */
import { defineRule, type Events, type RuleContext } from "vk-interlock";

type Operation = Events["binaryWait"] | Events["fenceSignal"];

function describePayload(payload: Operation["payload"]): unknown[] {
  const { counts, shared, rewindable, references, value, promised, counter, highestInUse, signalCount } = payload;
  const holders = [...(payload.sharing?.holders.values() ?? [])].map(({ message }) => message);
  const pending = payload.signals.all().map((signal) => signal.value);
  const history = [payload.creation.name, payload.valueSetBy.name, payload.signal?.value, payload.lastWait?.value];
  return [
    counts,
    shared,
    rewindable,
    references,
    value,
    promised,
    counter,
    highestInUse,
    signalCount,
    holders,
    pending,
    history,
  ];
}

function describeOperation(operation: Operation, { call, report }: RuleContext): void {
  const { kind, index, value, hasValue, object, payload, batch } = operation;
  const { lane } = batch;
  const facts = [
    [kind, index, value, hasValue, operation.provider?.batch.call.number, payload.floorAt(call)],
    [object.handleType, object.handle, object.name, object.destroyed, object.traits.exportTypes, object.uses.length],
    [object.device.handle, object.temporary === undefined, object.pendingUse()?.kind, object.created.message],
    [batch.position, batch.index, batch.resolved, batch.finished, lane.submitted, lane.queue?.handle],
    describePayload(payload),
  ];
  report(`call${call.number}`, facts.join(" | "), { objects: object });
}

const text = { severity: "info", summary: "It tells what it sees.", fix: "None is needed." } as const;

export default [
  defineRule({
    ...text,
    id: "OLD-operations",
    on: {
      binaryWait: describeOperation,
      binarySignal: describeOperation,
      counterWait: describeOperation,
      counterSignal: describeOperation,
      fenceSignal: describeOperation,
    },
  }),
  defineRule({
    ...text,
    id: "OLD-transfers",
    on: {
      transfer({ direction, transport, handleType, object, origin, parameter }, { call, report }) {
        const facts = [direction, transport, handleType, object, parameter, origin?.call.number, origin?.object];
        report(`call${call.number}`, facts.join(" | "));
      },
    },
  }),
  defineRule({
    ...text,
    id: "OLD-model",
    on: {
      vkQueueSubmit({ queue, fence, submitCount }, { model, call, report }) {
        const { process, thread, device } = call;
        const facts = [
          [submitCount, model.queue(queue), model.queue(queue)?.labels, model.fence(fence)],
          [model.enabled("timelineSemaphore"), model.device === device, call.queue?.lane.first?.call.number],
          [call.name, call.type.function, thread.id, process.pid, process.executable, process.calls],
          [[...process.devices.values()].length, device?.lost, device?.creation.number],
        ];
        report(`call${call.number}`, facts.join(" | "), { related: device?.created });
      },
      VkTimelineSemaphoreSubmitInfo({ pSignalSemaphoreValues }, { base, call, report }) {
        report(`call${call.number}`, [base !== undefined, pSignalSemaphoreValues].join(" | "));
      },
      returned(call, { report }) {
        if (call.result !== 0) report(`call${call.number}`, `${call.name} gave ${call.result}`);
      },
    },
  }),
];
