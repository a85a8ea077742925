/** A program may be written for a later Vulkan than our registry describes. What we do not know is then no fault. */
import { extensionNames, latestVersion } from "../../generated/enums.ts";

/** Whether a version, or one of these extensions, may bring values that we do not know. */
export function isBeyondRegistry(apiVersion: number, extensions: readonly (string | null | undefined)[]): boolean {
  const isLater = apiVersion >>> 29 === 0 && apiVersion >>> 12 > latestVersion >>> 12;
  return isLater || extensions.some((name) => name && !extensionNames.includes(` ${name} `));
}
