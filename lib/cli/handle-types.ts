/** The table of handle types that `doctor` prints for a device. An extension alone does not say what can be exported. */
import type { Device, Kind } from "./probe.ts";

/** A type's name, the end of the extensions that carry it, and its bit for semaphores and for fences. */
const TYPES: readonly [name: string, transport: string, semaphore: number, fence: number][] = [
  ["OPAQUE_FD", "fd", 1, 1],
  ["SYNC_FD", "fd", 16, 8],
  ["OPAQUE_WIN32", "win32", 2, 2],
  ["OPAQUE_WIN32_KMT", "win32", 4, 4],
  ["D3D12_FENCE", "win32", 8, 0],
  ["SCI_SYNC_OBJ", "sci_sync", 32, 16],
  ["SCI_SYNC_FENCE", "sci_sync", 0, 32],
];

const HEADINGS: Record<Kind, string> = { binary: "binary semaphore", timeline: "timeline semaphore", fence: "fence" };
/** By the exportable bit and the importable bit. */
const ABILITIES = ["no", "export only", "import only", "yes"];
const COLUMN = 22;

function abilities(device: Device | undefined, kind: Kind, transport: string, bit: number): number {
  const object = kind === "fence" ? "fence" : "semaphore";
  const extension = transport === "sci_sync" ? "VK_NV_external_sci_sync" : `VK_KHR_external_${object}_${transport}`;
  if (!device?.extensions.some((name) => name.startsWith(extension))) return 0;
  return (device.handleTypes.find((type) => type.kind === kind && type.bit === bit)?.features ?? 0) & 3;
}

export function handleTypeTable(device: Device, emulated: Device | undefined): string[] {
  const kinds = Object.keys(HEADINGS) as Kind[];
  const rows = TYPES.map(([name, transport, semaphore, fence]) => [
    name,
    ...kinds.map((kind) => {
      const bit = kind === "fence" ? fence : semaphore;
      if (bit === 0) return "-";
      const own = abilities(device, kind, transport, bit);
      return own === 0 && abilities(emulated, kind, transport, bit) !== 0 ? "with --emulate" : `${ABILITIES[own]}`;
    }),
  ]);
  const lines = [["handle type", ...Object.values(HEADINGS)], ...rows];
  return lines.map((cells) =>
    cells
      .map((cell) => cell.padEnd(COLUMN))
      .join("")
      .trimEnd(),
  );
}
