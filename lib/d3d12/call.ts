import { hex } from "../common/hex.ts";
import { Call, type CommandType } from "../core/call.ts";
import { counterGoals, type HostSignal, type HostWait, payloadGoal } from "../core/host-wait.ts";
import type { Origin } from "../core/origins.ts";
import type { Thread } from "../core/process.ts";
import type { D3d12Fence, D3d12Objects } from "./objects.ts";

const WAIT_FOR_ANY = 1;

const RESULTS = new Map([
  [0, "S_OK"],
  [0x8000_4001, "E_NOTIMPL"],
  [0x8000_4002, "E_NOINTERFACE"],
  [0x8007_0005, "E_ACCESSDENIED"],
  [0x8007_0006, "E_HANDLE"],
  [0x8007_000e, "E_OUTOFMEMORY"],
  [0x8007_0057, "E_INVALIDARG"],
  [0x887a_0005, "DXGI_ERROR_DEVICE_REMOVED"],
]);

export class D3d12Call extends Call {
  readonly objects: D3d12Objects;
  /** The fence that it is made on, or that it signals or waits for. */
  fence: D3d12Fence | undefined = undefined;
  /** For a call that opens a handle or a name: where that comes from. It lasts until the call has returned. */
  origin: Origin | undefined = undefined;

  constructor(
    number: number,
    type: CommandType,
    thread: Thread,
    site: number,
    args: Call["arguments"],
    objects: D3d12Objects,
  ) {
    super(number, type, thread, site, args);
    this.objects = objects;
  }

  /** What a call that asks for an event waits for. It blocks only if it is given no event. */
  completion(): (HostWait & { readonly blocks: boolean }) | undefined {
    const { name, arguments: args } = this.invocation;
    if (name === "ID3D12Fence_SetEventOnCompletion")
      return { call: this, goals: payloadGoal(this.fence, args.Value, "Value"), any: false, blocks: args.hEvent === 0 };
    if (name !== "ID3D12Device_SetEventOnMultipleFenceCompletion") return undefined;
    const goals = (args.pFenceValues ?? []).flatMap((value, i) =>
      payloadGoal(this.objects.fences.get(args.ppFences?.[i] ?? 0), value, `pFenceValues[${i}]`),
    );
    return {
      call: this,
      goals,
      any: (args.Flags & WAIT_FOR_ANY) !== 0 && args.NumFences > 1,
      blocks: args.hEvent === 0,
    };
  }

  override hostWait(): HostWait | undefined {
    if (this.readsCounter) return { call: this, goals: counterGoals(this.fence, ""), any: false };
    const completion = this.completion();
    return completion?.blocks ? completion : undefined;
  }

  override hostSignals(): HostSignal[] {
    const { name, arguments: args } = this.invocation;
    return name === "ID3D12Fence_Signal" && this.fence ? [{ object: this.fence, value: args.Value }] : [];
  }

  override get readsCounter(): boolean {
    return this.type.name === "ID3D12Fence_GetCompletedValue";
  }

  override get wasFruitless(): boolean {
    return this.readsCounter && this.output?.[0] === this.fence?.payload.value;
  }

  override get foundDeviceLost(): boolean {
    const tellsReason = this.readsCounter || this.name === "ID3D12Device_GetDeviceRemovedReason";
    return tellsReason ? this.result < 0 : this.resultName === "DXGI_ERROR_DEVICE_REMOVED";
  }

  override get resultName(): string {
    return RESULTS.get(this.result >>> 0) ?? hex(this.result >>> 0);
  }
}
