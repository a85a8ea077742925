/** The other API makes the objects, the program tells of them, and Vulkan imports them. The emulation plays that API. */
import { beforeAll, expect, test } from "vitest";
import { MEMORY, SCI_BUF, Shared, TEXTURE, TEXTURE_KMT } from "../../features/emulation/memories.ts";
import {
  D3D12_FENCE,
  type Device,
  type Operand,
  type Outcome,
  type Program,
  type RunOptions,
  runAll,
  SCI_SYNC,
  WIN32,
} from "../../support/index.ts";
import { createStream, openMemory, openSync, TIMELINE } from "../../support/script/other-api.ts";
import { TIMELINE as SCI_TIMELINE, sciSyncExportable } from "../rules/cases/sharing.ts";
import { expectClean } from "../rules/harness.ts";

/** Gives the memory as its maker, the header and Vulkan have it. */
function share(p: Program, d: Device, type: number, win32Name?: string) {
  const original = d.unseen(() => new Shared(d, { type, win32Name }));
  const from = win32Name ?? d.unseen(() => original.export().output);
  const told = openMemory(p, from, "frame");
  return { original, told, ours: new Shared(d, { type, from }) };
}

function keyedMutex(type: number, name?: string) {
  return (p: Program, faulty: boolean): void => {
    const d = p.device(MEMORY, WIN32);
    const { original, told, ours } = share(p, d, type, name);
    const stream = createStream(p, "Direct3D 11");
    stream.acquire(told, 0);
    stream.read(told);
    stream.release(told, 1);
    d.unseen(() => d.queue.submit({ pNext: original.turn({ acquire: 0, release: 1 }) }));
    d.queue.submit({ commands: [ours.writing(1)], pNext: faulty ? undefined : ours.turn({ acquire: 1, release: 0 }) });
  };
}

/** The stream reads, and then signals 2. */
function timeline(
  p: Program,
  d: Device,
  type: number,
  faulty: boolean,
  sync: Record<"made" | "told" | "ours", Operand>,
) {
  const { told, ours } = share(p, d, type);
  const stream = createStream(p);
  stream.signal(sync.told, 1);
  stream.read(told);
  stream.signal(sync.told, 2);
  d.queue.submit({ wait: [[sync.ours, faulty ? 1 : 2]], commands: [ours.writing(1)] });
  d.unseen(() => d.signal(sync.made, 2));
}

const programs: Record<string, (p: Program, faulty: boolean) => void> = {
  "a texture's keyed mutex, by handle": keyedMutex(TEXTURE),
  "a texture's keyed mutex, by name": keyedMutex(TEXTURE, "told texture"),
  "a texture's keyed mutex, by global handle": keyedMutex(TEXTURE_KMT),
  "a Direct3D 11 fence"(p, faulty) {
    const d = p.device(MEMORY, WIN32);
    const made = d.unseen(() => d.timeline(0, { exportable: D3D12_FENCE }));
    const handle = d.unseen(() => d.semaphores.exportWin32(made, D3D12_FENCE));
    const [told, ours] = [openSync(p, handle, TIMELINE), d.timeline()];
    d.semaphores.importWin32(ours, handle, D3D12_FENCE);
    timeline(p, d, TEXTURE, faulty, { made, told, ours });
  },
  "NvSciSync and NvSciBuf"(p, faulty) {
    const d = p.device(MEMORY, SCI_SYNC);
    const made = d.unseen(() => sciSyncExportable(d, SCI_TIMELINE));
    const object = d.unseen(() => d.semaphores.exportSciSyncObj(made));
    const [told, ours] = [openSync(p, object, TIMELINE), d.timeline()];
    d.semaphores.importSciSyncObj(ours, object);
    timeline(p, d, SCI_BUF, faulty, { made, told, ours });
  },
};

export function testObjectsMadeElsewhere(options: RunOptions): void {
  let outcomes: Outcome[];
  beforeAll(async () => {
    const bodies = Object.values(programs).flatMap((body) => [true, false].map((bad) => (p: Program) => body(p, bad)));
    outcomes = await runAll(bodies, { emulate: true, ...options });
  });

  test.for(Object.keys(programs).map((title, i) => [title, i] as const))("%s", ([, i]) => {
    const [faulty, twin] = outcomes.slice(2 * i);
    expectClean(twin);
    expect(twin.findings).toEqual([]);
    expect(faulty.problems, faulty.stderr).toEqual(["RACE-read-write"]);
    expect(twin.report.seen.shared.filter(({ unseenParty }) => unseenParty)).toEqual([]);
  });
}
