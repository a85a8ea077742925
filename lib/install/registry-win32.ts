/** On Windows, the name of a registry value is the path of a manifest. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { isElevated } from "./elevation.ts";
import { childrenManifestPath, host, type Layer, layers, libraryPath, manifestPath, packageRoot } from "./paths.ts";
import { apis, copyManifest, type Registry } from "./registry.ts";
import { copyStandalone, inCopy } from "./standalone.ts";

/** An elevated loader reads only the machine's. */
type Hive = "HKLM" | "HKCU";

const KINDS = ["ExplicitLayers", "ImplicitLayers"] as const;

const MANIFESTS: { source: string; layer: Layer; kind: (typeof KINDS)[number] }[] = [
  ...layers.map((layer) => ({ source: manifestPath(layer), layer, kind: "ExplicitLayers" as const })),
  // Before 1.3.296, and in an elevated process, no variable can name an implicit layer. It stays off outside `run`.
  { source: childrenManifestPath(), layer: "validation", kind: "ImplicitLayers" },
];

/** A line of `reg query`, for one of our manifests in a folder that `register` made. */
const OUR_VALUE = /^\s+(\S.*\\vk-interlock(?:-\w{6})?\\VkLayer_interlock_\w+\.json)\s+REG_DWORD\s/gm;

const keyOf = (hive: Hive, api: string, kind: string): string => `${hive}\\SOFTWARE\\Khronos\\${api}\\${kind}`;
const isAscii = (path: string): boolean => /^[ -~]*$/.test(path);

/** What it printed, if it succeeded. */
function reg(...args: string[]): string | undefined {
  const tool = join(process.env.SystemRoot ?? "C:\\Windows", "System32", "reg.exe");
  const { status, stdout } = spawnSync(tool, args, { encoding: "latin1", windowsHide: true });
  return status === 0 ? stdout : undefined;
}

function usualFolder(hive: Hive): string {
  const { ProgramFiles = "C:\\Program Files", LOCALAPPDATA = join(homedir(), "AppData", "Local") } = process.env;
  return join(hive === "HKLM" ? ProgramFiles : LOCALAPPDATA, "vk-interlock");
}

/**
 * The loader reads the registry in the ANSI code page, and takes the result for UTF-8, so only an ASCII path gets
 * through. Other users may write in ProgramData, which is why the folder there has a name that they cannot foresee.
 */
function newManifestFolder(hive: Hive): string {
  if (isAscii(usualFolder(hive))) return usualFolder(hive);
  return mkdtempSync(join(process.env.ProgramData ?? "C:\\ProgramData", "vk-interlock-"));
}

/** Where only an administrator can change what every user's programs will load. */
const protectedCopy = (): string => join(usualFolder("HKLM"), "registered");

/** Makes that copy, unless this is it. An earlier one stays until the new one is whole. */
function installProtectedCopy(): string {
  const [copy, fresh] = [protectedCopy(), `${protectedCopy()}.new`];
  if (copy.toLowerCase() === packageRoot.toLowerCase()) return copy;
  rmSync(fresh, { recursive: true, force: true });
  try {
    copyStandalone(fresh, host, process.execPath);
    removeProtectedCopy();
    renameSync(fresh, copy);
  } finally {
    rmSync(fresh, { recursive: true, force: true });
  }
  return copy;
}

/** The renaming fails while a program uses the copy, and then nothing of it has been removed. */
function removeProtectedCopy(): string[] {
  const [copy, old] = [protectedCopy(), `${protectedCopy()}.old`];
  if (!existsSync(copy)) return [];
  rmSync(old, { recursive: true, force: true });
  renameSync(copy, old);
  rmSync(old, { recursive: true });
  return [copy];
}

function registeredFiles(key: string): string[] {
  return [...(reg("query", key) ?? "").matchAll(OUR_VALUE)].map(([, file]) => `${file}`);
}

function removeIfEmpty(folder: string): void {
  if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
}

function forget(hive: Hive): string[] {
  const values = apis.flatMap((api) =>
    KINDS.flatMap((kind) =>
      registeredFiles(keyOf(hive, api, kind)).map((printed) => ({
        key: keyOf(hive, api, kind),
        // reg.exe garbles other letters. Version 0.1 wrote such paths, and only for the usual folder.
        file: isAscii(printed) && !printed.includes("?") ? printed : join(usualFolder(hive), basename(printed)),
      })),
    ),
  );
  const removed = values.filter(({ key, file }) => reg("delete", key, "/v", file, "/f") !== undefined);
  for (const { file } of removed) {
    rmSync(file, { force: true });
    removeIfEmpty(dirname(file));
  }
  return removed.map(({ key, file }) => `${key}: ${file}`);
}

export const windowsRegistry: Registry = {
  add() {
    const hive = isElevated() ? "HKLM" : "HKCU";
    const root = hive === "HKLM" ? installProtectedCopy() : packageRoot;
    forget(hive);
    const folder = newManifestFolder(hive);
    const values = MANIFESTS.flatMap(({ source, layer, kind }) => {
      const file = join(folder, basename(source));
      copyManifest(source, file, inCopy(root, libraryPath(layer)));
      return apis.map((api) => {
        const key = keyOf(hive, api, kind);
        if (reg("add", key, "/v", file, "/t", "REG_DWORD", "/d", "0", "/f") === undefined) {
          throw new Error(`Windows refused to write ${key}.`);
        }
        return `${key}: ${file}`;
      });
    });
    return hive === "HKLM" ? [root, ...values] : values;
  },

  remove: () => (isElevated() ? [...removeProtectedCopy(), ...forget("HKLM"), ...forget("HKCU")] : forget("HKCU")),

  find() {
    const hives: Hive[] = isElevated() ? ["HKLM"] : ["HKLM", "HKCU"];
    return hives
      .flatMap((hive) => registeredFiles(keyOf(hive, "Vulkan", "ExplicitLayers")))
      .find((file) => basename(file) === basename(manifestPath("validation")) && existsSync(file));
  },
};
