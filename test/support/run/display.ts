import { spawn } from "node:child_process";
import { once } from "node:events";
import { needProgram } from "../needs/need.ts";

/** An X server of the caller's own. `name` goes into DISPLAY. */
export async function startDisplay(): Promise<{ name: string; stop(): void }> {
  const server = spawn(needProgram("Xvfb"), ["-displayfd", "1", "-nolisten", "tcp", "-noreset"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [number] = await Promise.race([once(server.stdout, "data"), once(server, "exit").then(() => [])]);
  if (number === undefined) throw new Error("Xvfb did not start.");
  return { name: `:${String(number).trim()}`, stop: () => void server.kill() };
}
