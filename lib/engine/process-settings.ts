/** Each process's settings, and the policy for its layer that follows from them. */
import type { Policy, ProcessControl } from "../capture/channel.ts";
import type { Process } from "../core/process.ts";
import type { NoteArguments } from "../generated/types.ts";
import { resolveSettings, type SettingSources, type Settings } from "../settings/index.ts";
import type { EngineConfig, Observer } from "./contract.ts";

interface Entry {
  sources: SettingSources;
  hasConsole: boolean;
  settings: Settings;
  /** The values of VK_EXT_layer_settings for the vkCreateInstance that comes next. */
  incoming: SettingSources["api"][number][];
  applied: boolean;
  toldProblems: Set<string>;
}

export interface SettingsContext {
  config: EngineConfig;
  observer: Observer;
  control: ProcessControl | undefined;
  knownIds: readonly string[];
  unjudged: Uint8Array;
}

function parseVariables(variables: NoteArguments["processInfo"]["variables"]): Record<string, string> {
  const pairs = (variables ?? []).map((variable) => /^([^=]+)=(.*)$/s.exec(variable ?? ""));
  return Object.fromEntries(pairs.flatMap((pair) => (pair ? [[pair[1], pair[2]]] : [])));
}

export class ProcessSettings {
  private readonly context: SettingsContext;
  private readonly entries = new WeakMap<Process, Entry>();

  constructor(context: SettingsContext) {
    this.context = context;
  }

  add(process: Process, info: NoteArguments["processInfo"]): void {
    const { settingsPath: path, settingsFile: bytes } = info;
    const sources = {
      env: parseVariables(info.variables),
      cwd: info.directory ?? ".",
      file: path && bytes ? { path, bytes } : undefined,
      api: [],
      knownIds: this.context.knownIds,
    };
    const { settings } = resolveSettings(sources);
    this.entries.set(process, {
      sources,
      hasConsole: info.hasConsole !== 0,
      settings,
      incoming: [],
      applied: false,
      toldProblems: new Set(),
    });
  }

  of(process: Process): Settings {
    return (this.entries.get(process) as Entry).settings;
  }

  addLayerSetting(process: Process, { layer, key, values }: NoteArguments["layerSetting"]): void {
    this.entries
      .get(process)
      ?.incoming.push({ layer: layer ?? "", key: key ?? "", values: values?.map((value) => value ?? "") ?? [] });
  }

  /**
   * The process makes its first call, or creates an instance.
   * Settings are the process's, so those of the last instance that had any apply to all.
   * Gives the problems that this process has not been told of.
   */
  apply(process: Process): string[] {
    const entry = this.entries.get(process);
    if (entry === undefined || (entry.applied && entry.incoming.length === 0)) return [];
    const { settings, problems } = resolveSettings({ ...entry.sources, api: entry.incoming.splice(0) });
    entry.settings = settings;
    entry.applied = true;
    this.context.observer.process?.(process.pid, settings);
    this.context.control?.configure(process.number, this.policyOf(entry));
    return problems.filter((problem) => !entry.toldProblems.has(problem) && entry.toldProblems.add(problem));
  }

  private policyOf({ settings, hasConsole }: Entry): Policy {
    const { config, unjudged } = this.context;
    const { debugActions } = settings;
    // Only the application's own thread can break, fail a call or write to its debugger.
    const acts =
      debugActions.has("break") || debugActions.has("fail") || (debugActions.has("debug_output") && !hasConsole);
    const mode = config.mode ?? settings.mode ?? "auto";
    return {
      mode: mode === "auto" && acts ? "block" : mode,
      stacks: config.stacks ?? settings.stacks ?? false,
      noCommands: config.noCommands ?? settings.noCommands ?? false,
      unjudged,
    };
  }
}
