/** Makes the layers known to the loader, and forgets them again. */
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Manifest } from "./manifests.ts";
import { host, libraryPath, nodePathFile, packageVersion } from "./paths.ts";
import { linuxRegistry } from "./registry-posix.ts";
import { windowsRegistry } from "./registry-win32.ts";

const registry = host.platform === "win32" ? windowsRegistry : linuxRegistry;

/** A package that the system installed is read-only. The layer then does without, and looks for Node.js on PATH. */
function changePackage(change: () => void): boolean {
  try {
    change();
    return true;
  } catch {
    return false;
  }
}

/** Registers this copy of the package, in place of any other. Returns what it wrote. */
export function register(): string[] {
  const written = registry.add();
  // A program that is started from a desktop or a service may not have this Node.js on its PATH.
  if (changePackage(() => writeFileSync(nodePathFile, process.execPath))) written.push(nodePathFile);
  return written;
}

/** Removes what `register` wrote, and returns that. */
export function unregister(): string[] {
  const removed = registry.remove();
  if (changePackage(() => rmSync(nodePathFile)) && removed.length > 0) removed.push(nodePathFile);
  return removed;
}

/** The library of the checking layer that is registered for a loader in this process, if any. */
export function registeredLibrary(): string | undefined {
  const file = registry.find();
  return file && (JSON.parse(readFileSync(file, "utf8")) as Manifest).layer.library_path;
}

/** Whether a registered library is this package's own, or that of an exact copy, as an elevated `register` makes. */
export function isThisCopy(library: string | undefined): boolean {
  if (library === libraryPath("validation")) return true;
  const description = join(dirname(library ?? ""), "..", "..", "package.json");
  if (library === undefined || !existsSync(library) || !existsSync(description)) return false;
  const { version } = JSON.parse(readFileSync(description, "utf8")) as { version?: string };
  return version === packageVersion() && readFileSync(library).equals(readFileSync(libraryPath("validation")));
}
