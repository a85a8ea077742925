/** Direct3D 12 and Vulkan signal one fence. Direct3D may rewind it, but a Vulkan timeline has to rise. */
import { higherValueBefore, type NewSignal, unorderedSignalOf } from "../../analysis/signal-order.ts";
import type { Payload } from "../../core/payload.ts";
import type { D3d12Call } from "../../d3d12/call.ts";
import { CommandQueue, FENCE_TYPE } from "../../d3d12/objects.ts";
import type { U64 } from "../../generated/types.ts";
import { valuePath } from "../../judge/field-paths.ts";
import { defineRule, type Handlers, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { CounterOperation } from "../../vulkan/effects/operation-events.ts";
import type { Semaphore } from "../../vulkan/state/resources.ts";

type Check = (signal: NewSignal, field: () => string, context: RuleContext) => void;

/** For the signals that Direct3D gives to a shared fence. */
function inDirect3D(check: Check): Handlers {
  const handler = ({ Value: value }: { Value: U64 }, context: RuleContext): void => {
    const { call } = context;
    const { fence, target } = call as D3d12Call;
    if (!fence?.payload.shared) return;
    const after = target instanceof CommandQueue ? target.lane.last : undefined;
    check({ call, object: fence, payload: fence.payload, value, after }, () => "Value", context);
  };
  return { ID3D12Fence_Signal: handler, ID3D12CommandQueue_Signal: handler };
}

/** For the signals that Vulkan's queues give to a fence whose Direct3D side is in sight. */
function onVulkanQueues(check: Check): Handlers {
  const judge = (signal: CounterOperation, context: RuleContext): void => {
    const { object, payload, value, batch, hasValue } = signal;
    const { call } = context;
    if (hasValue && !call.faulty)
      check({ call, object, payload, value, after: batch }, () => valuePath(signal), context);
  };
  return {
    counterSignal(signal, context) {
      if (signal.payload.state.history !== undefined) judge(signal, context);
    },
  };
}

function timelineOf(payload: Payload): Semaphore | undefined {
  const devices = [...(payload.sharing?.holders.keys() ?? [])].flatMap(({ devices }) => [...devices.values()]);
  const semaphores = devices.flatMap((device) => [...device.semaphores.values()]);
  return semaphores.find((each) => each.type === "timeline" && each.payload === payload);
}

const checkRewind: Check = (signal, field, { report }) => {
  const earlier = higherValueBefore(signal);
  const timeline = earlier && timelineOf(signal.payload);
  if (!earlier || !timeline) return;
  const { object, value } = signal;
  const message = `${object} is set back from ${earlier.value} to ${value}, while the timeline semaphore ${timeline} has the same payload.`;
  const related = [earlier.evidence, timeline.permanentImport?.call.that(`imported it into ${timeline}`)];
  report(field(), message, { related, objects: [object, timeline] });
};

const checkOrder: Check = (signal, field, { call, report }) => {
  const other = call.faulty ? undefined : unorderedSignalOf(signal);
  if (other === undefined) return;
  const { object, value } = signal;
  const message = `${object} is signalled with ${value} here, and ${other.object} with ${other.value} on ${other.batch.lane.owner}. They are one fence, and nothing orders the two signals, so its value can go backward.`;
  report(field(), message, { related: other.evidence, objects: [object, other.object] });
};

const checkStale: Check = (signal, field, { report }) => {
  const { object, payload, value } = signal;
  const theirs = payload.history?.highest.get(FENCE_TYPE);
  // To signal 0 is to reset the fence.
  if (theirs === undefined || theirs.value < value || value === 0 || !payload.onlyRises) return;
  const isEarlier =
    payload.value >= value || payload.signals.atLeast(value)?.value === value || higherValueBefore(signal);
  if (!isEarlier) return;
  const message = `${object} is signalled with ${value}, but Direct3D 12 has already given the same fence ${theirs.value}.`;
  const related = theirs.call.that(`signalled ${theirs.object} with ${theirs.value}`);
  report(field(), message, { related, objects: [object, theirs.object] });
};

export const d3d12SignalRules: Rule[] = [
  defineRule({
    id: "INTERLOCK-d3d12-rewind",
    summary: "Direct3D 12 must not lower a fence while a Vulkan timeline semaphore has its payload.",
    fix: "Take each new value from one counter that both APIs share. To start again from 0, make a new fence and import that.",
    on: inDirect3D(checkRewind),
  }),
  defineRule({
    id: "INTERLOCK-d3d12-signal-order",
    severity: "warning",
    summary: "When both sides signal one Direct3D 12 fence, the higher signal should wait for the lower.",
    fix: "Have the side with the higher value wait for the lower value first, or give each direction a fence of its own.",
    on: {
      ...inDirect3D(checkOrder),
      ...onVulkanQueues(checkOrder),
      VkSemaphoreSignalInfo({ semaphore, value }, context) {
        const object = context.model.semaphore(semaphore);
        if (object?.payload.history === undefined) return;
        checkOrder(
          { call: context.call, object, payload: object.payload, value, after: undefined },
          () => "value",
          context,
        );
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-d3d12-stale-value",
    severity: "warning",
    summary: "A value that Vulkan signals, as in VkD3D12FenceSubmitInfoKHR, should be above those of Direct3D 12.",
    fix: "Take each new value from one counter that both APIs share. A value that the fence has had ends no new wait.",
    on: onVulkanQueues(checkStale),
  }),
];
