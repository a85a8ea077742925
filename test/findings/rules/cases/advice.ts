/** Our own rules, and what the specification says only in prose. */
import {
  D3D12_FENCE,
  type Device,
  KEYED_MUTEX,
  OPAQUE_WIN32,
  type Operand,
  SCI_SYNC,
  TEMPORARY,
  TWO_QUEUES,
  WIN32,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { BINARY, handleOf, newHandle, newSciSyncObj, signaled, TIMELINE } from "./sharing.ts";

const win32 = casesWith(WIN32);
const sciSync = casesWith(SCI_SYNC);
const SIGNAL = "pSubmits[0].pSignalSemaphores[0]";
const SIGNALED_TWICE = "vkQueueSubmit-pSignalSemaphores-00067";

function signalWithValue(d: Device, semaphore: Operand, value: number): void {
  d.queue.submit({ signal: [semaphore], pNext: { VkD3D12FenceSubmitInfoKHR: { pSignalSemaphoreValues: [value] } } });
}

/** A binary semaphore, with a D3D12 fence that stands at 1 as its payload. */
function withD3D12Fence({ d, peer }: Twin) {
  const [semaphore, other] = [d.binary(), peer()];
  d.semaphores.importWin32(
    semaphore,
    handleOf(other, TIMELINE, other.timeline(1, { exportable: D3D12_FENCE }), D3D12_FENCE),
    D3D12_FENCE,
  );
  return semaphore;
}

/** The import happens while another thread is inside a call that has the semaphore. */
function racingImport({ p, d, faulty, peer }: Twin): void {
  const other = peer();
  const [t, handle] = [d.timeline(), newHandle(other, TIMELINE)];
  const began = p.pipe();
  const waiter = p.thread(() => {
    began.send();
    d.wait(t, 1, faulty ? 20_000_000_000 : 0);
  });
  began.receive();
  // Nothing shows that a thread is inside a wait, so it gets ample time for its one step.
  if (faulty) p.sleep(1000);
  else waiter.join();
  d.semaphores.importWin32(t, handle);
}

/** These run wherever the core rules do. */
export const proseCases: Case[] = [
  win32("INTERLOCK-prefer-timeline", "pImportSemaphoreWin32HandleInfo->semaphore", ({ d, pick, peer }) =>
    d.semaphores.importWin32(pick(BINARY, TIMELINE).create(d), newHandle(peer(), TIMELINE, D3D12_FENCE), D3D12_FENCE),
  ),
  win32("INTERLOCK-external-sync", "pImportSemaphoreWin32HandleInfo->semaphore", racingImport),
  sciSync("INTERLOCK-scisync-reimport", "pImportSemaphoreSciSyncInfo->handle", ({ d, faulty, peer }) =>
    d.semaphores.importSciSyncObj(d.timeline(), newSciSyncObj(faulty ? d.instance.device(SCI_SYNC) : peer(), TIMELINE)),
  ),
  win32(
    SIGNALED_TWICE,
    SIGNAL,
    (t) => {
      const semaphore = t.faulty ? t.d.binary() : withD3D12Fence(t);
      signalWithValue(t.d, semaphore, 2);
      signalWithValue(t.d, semaphore, 3);
    },
    { note: "a D3D12 fence value counts only for a D3D12 fence" },
  ),
  win32(
    SIGNALED_TWICE,
    SIGNAL,
    ({ d, pick, peer }) => {
      const [b, other] = [signaled(d), peer()];
      d.queue.waitIdle();
      d.semaphores.importWin32(
        b,
        handleOf(other, BINARY, signaled(other, { exportable: OPAQUE_WIN32 })),
        OPAQUE_WIN32,
        pick(TEMPORARY, 0),
      );
      d.queue.submit({ wait: [b] });
      d.queue.submit({ signal: [b] });
    },
    { note: "only after a temporary import does the old payload come back" },
  ),
];

const KEYED = "VkWin32KeyedMutexAcquireReleaseInfoKHR";

export const adviceCases: Case[] = [
  win32(
    "vkQueueSubmit-pWaitSemaphores-03238",
    "pSubmits[0].pWaitSemaphores[0]",
    ({ d, pick, peer }) => {
      const [b, other] = [d.binary(), peer()];
      const source = signaled(other, { exportable: OPAQUE_WIN32 });
      d.semaphores.importWin32(b, handleOf(other, BINARY, source), OPAQUE_WIN32, pick(TEMPORARY, 0));
      d.queue.submit({ wait: [b] });
      d.queue.waitIdle();
      BINARY.signal(other, source);
      d.queue.submit({ wait: [b] });
    },
    { note: "a temporary import ends at the next wait, and a permanent one does not" },
  ),
  casesWith(TWO_QUEUES)(
    "INTERLOCK-timeline-order",
    "pSubmits[0].pNext<VkTimelineSemaphoreSubmitInfo>.pSignalSemaphoreValues[0]",
    ({ d, faulty }) => {
      const t = d.timeline();
      d.queue.submit({ signal: [[t, 1]] });
      d.queueAt(1).submit({ wait: faulty ? [] : [[t, 1]], signal: [[t, 2]] });
    },
  ),
  casesWith(KEYED_MUTEX)("INTERLOCK-keyed-mutex-timeout", "", ({ d, pick }) => {
    const mutex = [d.keyedMutex()];
    const acquire = (key: number) => ({ pAcquireSyncs: mutex, pAcquireKeys: [key], pAcquireTimeouts: [10] });
    d.queue.submit({ pNext: { [KEYED]: { ...acquire(0), pReleaseSyncs: mutex, pReleaseKeys: [1] } } });
    d.queue.waitIdle();
    d.queue.submit({ pNext: { [KEYED]: acquire(pick(2, 1)) } });
  }),
];
