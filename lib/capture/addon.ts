/** Loads the native addon. native/addon/binding.cpp is its other side. */
import { createRequire } from "node:module";
import { addonPath, binaryFolder } from "../install/paths.ts";

export interface NativeChannel {
  address(): string;
  parentId(): number;
  setBuffer(buffer: ArrayBuffer): void;
  serve(milliseconds: number): void;
  /** The bytes put into the buffer, the negated size of a frame that does not fit, or 0 when the period is over. */
  next(ticking: boolean): number;
  answer(process: number, slot: number, verdict: Uint8Array): void;
  configure(process: number, policy: number, unjudged: Uint8Array): void;
  blockSite(process: number, site: number, record: number): void;
  announceMessages(process: number): void;
  kill(process: number): void;
  beat(): void;
  treeRoot(process: number): number;
  close(): void;
}

export interface SymbolInfo {
  function?: string;
  file?: string;
  line?: number;
}

export interface Addon {
  Channel: new (nameOrArguments: string | readonly string[]) => NativeChannel;
  /** On Windows only: asks DbgHelp about addresses in a module. Undefined if it took longer than `milliseconds`. */
  findSymbols?(module: string, offsets: Uint32Array, milliseconds: number): SymbolInfo[] | undefined;
}

export function loadAddon(): Addon {
  const require = createRequire(import.meta.url);
  try {
    return require(addonPath()) as Addon;
  } catch (error) {
    const cause = error instanceof Error ? error.message.trim() : error;
    throw new Error(
      `Cannot load the addon from ${binaryFolder()}: ${cause}\n\`vk-interlock doctor\` says what to mend.`,
    );
  }
}
