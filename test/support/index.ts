/** Everything that a test needs to write and run a Vulkan program. See test/README.md. */
export { findProgram, need, needLinux, needProgram } from "./needs/need.ts";
export { needChromium, needRoot } from "./needs/parts.ts";
export { startDisplay } from "./run/display.ts";
export { built, type Driver, preferably, stackEnvironment } from "./run/drivers.ts";
export type { Message } from "./run/events.ts";
export {
  commandPath,
  EVENTS,
  type Invocation,
  launch,
  nativeLauncher,
  REPORT,
  type RunOptions,
  runArguments,
  SCRIPT,
} from "./run/launch.ts";
export { type Outcome, problemsOf, run, runAll, start } from "./run/run.ts";
export type { Operand, Variable } from "./script/assembler.ts";
export { type Fields, LOOP } from "./script/encoder.ts";
export * from "./vulkan/commands.ts";
export * from "./vulkan/constants.ts";
export type { Device } from "./vulkan/device.ts";
export * from "./vulkan/memory.ts";
export { assemble, type Body, type Program } from "./vulkan/program.ts";
export type { Batch, Queue } from "./vulkan/queue.ts";
export * from "./vulkan/setup.ts";
