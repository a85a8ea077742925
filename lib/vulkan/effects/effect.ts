import type { Call, CommandName } from "../../core/call.ts";
import type { CommandArguments } from "../../generated/types.ts";
import type { Device } from "../state/device.ts";
import type { Exports } from "../state/export-registry.ts";
import type { MemoryRegistry } from "../state/memory-registry.ts";
import type { OperationListener } from "./operation-events.ts";

/** What effects need beyond their own call. */
export interface World {
  readonly exports: Exports;
  readonly memory: MemoryRegistry;
  /** Makes the check incomplete. */
  unchecked(reason: string): void;
}

/** How a command of a device changes the model. */
export interface Effect<Arguments> {
  /** When the call begins, after the rules have seen its arguments. */
  begin?(args: Arguments, call: Call, device: Device, listener: OperationListener): void;
  /** When it has returned, and succeeded. */
  end?(args: Arguments, call: Call, device: Device, world: World): void;
}

export type Effects = { readonly [Name in CommandName]?: Effect<CommandArguments[Name]> };

/** The elements of an array, or none if it could not be read. */
export const NONE: readonly never[] = [];
