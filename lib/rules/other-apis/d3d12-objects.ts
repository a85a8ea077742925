/** What is handed to Direct3D 12 must be what the call takes it for, and a fence must outlast the waits for it. */
import { presumablyFollows } from "../../analysis/order.ts";
import { hex } from "../../common/hex.ts";
import type { Evidence } from "../../core/call.ts";
import { MemoryExport } from "../../core/memory.ts";
import type { Operation } from "../../core/work.ts";
import type { D3d12Call } from "../../d3d12/call.ts";
import { type D3d12Fence, FENCE_TYPE } from "../../d3d12/objects.ts";
import { Reopened } from "../../d3d12/sharing.ts";
import { HANDLE_MISSING, HANDLE_WRONG_TYPE } from "../../generated/enums.ts";
import { defineRule, type Rule } from "../../judge/rule.ts";
import { Export } from "../../vulkan/state/export-registry.ts";
import { handleTypesOf } from "../../vulkan/state/handle-types.ts";

function whyNoFence({ notes, origin: found }: D3d12Call): [reason: string, related?: Evidence] | undefined {
  const facts = notes?.handle;
  if (facts?.state === HANDLE_MISSING) return ["is not open in this process"];
  if (facts?.state === HANDLE_WRONG_TYPE) return [`refers to an object of type ${facts.typeName}`];
  const origin = found instanceof Reopened ? found.first : found;
  if (origin instanceof MemoryExport) return ["is that of memory", origin.evidence];
  if (!(origin instanceof Export)) return undefined;
  const types = handleTypesOf(origin.object);
  if ((origin.handleTypes & (types.d3d12 ?? 0)) !== 0) return undefined;
  return [`was exported as ${types.names(origin.handleTypes)}`, origin.evidence];
}

/** The highest wait that is certainly not over, and that nothing has been submitted to end. */
function strandedWaitOf(fence: D3d12Fence, call: D3d12Call): Operation | undefined {
  const { payload } = fence;
  const { highestWait: wait, forgotten, signals } = payload;
  const completed = payload.onlyRises ? payload.floorAt(call) : undefined;
  if (wait === undefined || completed === undefined || completed >= wait.value) return undefined;
  if (payload.value >= wait.value || forgotten >= wait.value) return undefined;
  const isBehind = ({ value, batch }: Operation): boolean => value < wait.value || presumablyFollows(batch, wait.batch);
  return signals.all().every(isBehind) ? wait : undefined;
}

export const d3d12ObjectRules: Rule[] = [
  defineRule({
    id: "INTERLOCK-d3d12-fence-released",
    summary: "A Direct3D 12 fence must not be released while work waits for a value that nothing will give it.",
    fix: "Signal the last value that is waited for, and wait for that work, before the last Release.",
    on: {
      ID3D12Fence_Release(_args, context) {
        const call = context.call as D3d12Call;
        const { fence } = call;
        const wait = fence && strandedWaitOf(fence, call);
        if (!fence || !wait) return;
        const { payload, side, history } = fence;
        // A fence may be made only to be shared, or be one of several that lead to the payload.
        if (wait.object !== fence && (side.fences > 1 || !history.highest.has(FENCE_TYPE))) return;
        const rest = payload.shared
          ? "Only another holder of its payload can still end that wait."
          : "That wait can never end.";
        const message = `${fence} is released at ${payload.counter}, while ${wait.batch.lane.owner} waits for it to reach ${wait.value}. ${rest}`;
        const severity = payload.shared ? "warning" : "error";
        context.report("", message, { severity, related: wait.evidence, objects: [fence, wait.object] });
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-d3d12-not-a-fence",
    summary: "A handle that Direct3D 12 opens as a fence must be open, and be that of a Direct3D 12 fence.",
    fix: "Export the semaphore as VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT, and close the handle only once it has been opened.",
    during: ["ID3D12Device_OpenSharedHandle"],
    on: {
      returned(call, { report }) {
        const { name, arguments: args } = call.invocation;
        if (name !== "ID3D12Device_OpenSharedHandle" || !args.asFence) return;
        const [reason, related] = whyNoFence(call as D3d12Call) ?? [];
        if (reason === undefined) return;
        // Some drivers' opaque handles happen to be fences.
        const outcome =
          call.result < 0 ? `Direct3D 12 returned ${call.resultName}` : "This driver takes it, but another may not";
        const message = `The handle ${hex(args.NTHandle)} is opened as a fence, but ${reason}. ${outcome}.`;
        report("NTHandle", message, { related, severity: call.result < 0 ? "error" : "warning" });
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-d3d12-not-a-device",
    summary: "interlock_watch_d3d12 must be given an ID3D12Device.",
    fix: "Pass the device's own pointer, as ComPtr::Get gives it, once D3D12CreateDevice has succeeded.",
    on: {
      interlock_watch_d3d12({ device, isDevice }, { report }) {
        if (isDevice) return;
        report(
          "device",
          `${device === 0 ? "device is null" : `${hex(device)} is no ID3D12Device`}, so nothing is observed.`,
        );
      },
    },
  }),
];
