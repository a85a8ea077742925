/** What the benchmark measures. Each figure is compared with that of no layer, unless it is the checker's alone. */
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { startDisplay } from "../../test/support/run/display.ts";
import { type Contender, runWorkload, type Setting, type Timing, type Workload } from "./contender.ts";

export interface Measure {
  name: string;
  unit: string;
  /** The default is all but `deferred`. */
  contenders?: readonly Contender[];
  /** The default is the mock driver alone. */
  drivers?: readonly Setting["driver"][];
  /** It is steady, or slow, and so is run once. */
  once?: boolean;
  take(setting: Setting): Promise<number>;
}

const FRAME_MICROSECONDS = 1e6 / 240;
const COMMANDS = 2000;
const OURS: readonly Contender[] = ["stream", "block"];

function timed(name: string, unit: string, workload: Workload, figure: (timing: Timing) => number): Measure {
  return { name, unit, take: async (setting) => figure(await runWorkload(setting, workload)) };
}

function perSubmit(
  name: string,
  clock: "elapsed" | "untilChecked",
  count: number,
  args = "",
  oneCore = false,
): Measure {
  const parties = Number(/(?:threads|processes)=(\d+)/.exec(args)?.[1] ?? 1);
  const workload = { args: `submits count=${count / parties} ${args}`.trim(), oneCore };
  return timed(name, "µs a submit", workload, (timing) => timing[clock] / count);
}

/** Five seconds go unmeasured under our layer: at this rate, it takes the checker's code that long to be optimized. */
function frames(name: string, gap: number, callback = false): Measure {
  const count = 480;
  const take = async (setting: Setting): Promise<number> => {
    const warmUp = setting.contender === "none" || setting.contender === "khronos" ? 60 : 1200;
    const { elapsed } = await runWorkload(setting, {
      args: `frames warm-up=${warmUp} count=${count} gap=${gap} callback=${Number(callback)}`,
    });
    return (100 * elapsed) / count / FRAME_MICROSECONDS;
  };
  return { name, unit: "% of the frame", once: true, take };
}

/** Frames of 2,000 copies at 240 Hz, on a device that shares memory. A command bears its share of vkEndCommandBuffer. */
function commandFrames(name: string, shared: number, unit: "ns a command" | "µs a frame"): Measure {
  const count = 100;
  const workload = { args: `command-frames warm-up=50 count=${count} shared=${shared}` };
  return timed(name, unit, workload, ({ elapsed, laps: [recording = Number.NaN] }) =>
    unit === "µs a frame" ? elapsed / count : (1000 * recording) / count / COMMANDS,
  );
}

/** The difference between a long run and a short one leaves out start-up and exit. */
async function cubeFrame(setting: Setting): Promise<number> {
  const [few, many] = [100, 2100];
  const display = await startDisplay();
  const variables = { DISPLAY: display.name, XDG_CACHE_HOME: setting.folder };
  const run = async (count: number): Promise<number> => {
    const args = `--c ${count} --present_mode 0 --width 64 --height 64`;
    return (await runWorkload(setting, { program: "vkcube", args, variables })).whole;
  };
  try {
    return ((await run(many)) - (await run(few))) / (many - few);
  } finally {
    display.stop();
  }
}

/** Back to back, the checker's own time counts. With a gap, it has gone to sleep before each transfer. */
function transfers(name: string, count: number, gap: string): Measure {
  const workload = { args: `transfers warm-up=5000 count=${count} ${gap}`.trim() };
  const figure = (timing: Timing): number => (gap ? timing.elapsed : timing.untilChecked) / count;
  return {
    ...timed(name, "µs a pair", workload, figure),
    drivers: ["swiftshader"],
    contenders: ["none", "khronos", "stream"],
  };
}

function held(
  name: string,
  unit: string,
  args: string,
  look: (application: number, checker: number) => Promise<number>,
): Measure {
  const take = async (setting: Setting): Promise<number> => {
    let figure = Number.NaN;
    const whileHolding = async (application: number, checker: number): Promise<void> => {
      await setTimeout(500);
      figure = await look(application, checker);
    };
    await runWorkload(setting, { args: `submits hold=1 ${args}`, whileHolding });
    return figure;
  };
  return { name, unit, once: true, take };
}

export async function peakMebibytes(pid: number): Promise<number> {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

async function percentOfCore(pid: number): Promise<number> {
  const seconds = 2;
  const nanoseconds = (): number =>
    readdirSync(`/proc/${pid}/task`).reduce(
      (sum, task) => sum + Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, "utf8"), 10),
      0,
    );
  const before = nanoseconds();
  await setTimeout(1000 * seconds);
  return (nanoseconds() - before) / 1e7 / seconds;
}

function checkerMemory(name: string, args: string): Measure {
  return { ...held(name, "MiB", args, (_, checker) => peakMebibytes(checker)), contenders: ["stream"] };
}

function once(measure: Measure): Measure {
  return { ...measure, once: true };
}

const startUp = { args: "start-up", ownChecker: true };

export const measures: readonly Measure[] = [
  ...[
    perSubmit("Burst of 5,000 submits, the application's thread", "elapsed", 5000),
    perSubmit("300,000 submits, until all are checked", "untilChecked", 300_000),
    timed(
      "A recorded command, on a device that shares no memory",
      "µs",
      { args: "record count=200000" },
      ({ elapsed }) => elapsed / 200_000,
    ),
    timed("Start-up, to the first finished submit", "ms", startUp, ({ elapsed }) => elapsed / 1000),
    frames("240 Hz, 10 calls together", 0),
  ].map((measure) => ({ ...measure, drivers: ["mock", "swiftshader"] as const })),
  commandFrames("A recorded command on private resources", 0, "ns a command"),
  commandFrames("A recorded command on shared resources", COMMANDS, "ns a command"),
  once(
    timed(
      "A million recorded commands on shared resources, until all are checked",
      "ns a command",
      { args: `command-frames count=500 shared=${COMMANDS} paced=0` },
      ({ untilChecked }) => untilChecked / 1000,
    ),
  ),
  commandFrames("A frame with 2,000 recorded commands, 20 of them on shared resources", 20, "µs a frame"),
  { name: "A frame of vkcube, 64 × 64", unit: "µs", drivers: ["lavapipe"], take: cubeFrame },
  {
    ...frames("240 Hz, 10 calls together, with a debug callback", 0, true),
    contenders: ["none", "khronos", "block", "deferred"],
  },
  transfers("An export and an import, with their semaphores, until all are checked", 10_000, ""),
  transfers("The same, once a millisecond, the application's thread", 500, "gap=1000"),
  frames("240 Hz, 10 calls 300 µs apart", 300),
  timed(
    "A program that exits at once, until its report is out",
    "ms",
    startUp,
    ({ untilChecked }) => untilChecked / 1000,
  ),
  {
    ...timed("A call of vk_interlock.h", "ns", { args: "header count=150000" }, ({ elapsed }) => elapsed / 150),
    contenders: ["none", ...OURS],
  },
  once(perSubmit("Two threads, 300,000 submits", "untilChecked", 300_000, "threads=2")),
  perSubmit("Eight processes, 400,000 submits", "untilChecked", 400_000, "processes=8"),
  once(perSubmit("One core for both sides, 300,000 submits", "untilChecked", 300_000, "", true)),
  ...[1, 10_000, 100_000].map((live) =>
    once(perSubmit(`Live semaphores: ${live.toLocaleString("en")}`, "elapsed", 200_000, `live=${live} warm-up=100000`)),
  ),
  ...[10_000, 100_000].map((pending) => ({
    ...perSubmit(
      `Pending submits: ${pending.toLocaleString("en")} and rising`,
      "elapsed",
      50_000,
      `pending=${pending}`,
    ),
    contenders: ["none", ...OURS] as const,
  })),
  {
    ...held("The checker of an idle application", "% of a core", "count=64", (_, checker) => percentOfCore(checker)),
    contenders: OURS,
  },
  held("Memory in the application", "MiB", "count=100000", peakMebibytes),
  checkerMemory("Memory in the checker, 1 million submits", "count=1000000"),
  checkerMemory("Memory in the checker, 4 million submits", "count=4000000"),
  checkerMemory("The same, never waited for: 1 million", "count=1000000 wait-every=0"),
  checkerMemory("The same, never waited for: 4 million", "count=4000000 wait-every=0"),
];
