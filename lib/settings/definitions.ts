/** The layer's settings, in the form that Vulkan Configurator reads from the manifest. The parser reads them here too. */

export const LAYER_NAME = "VK_LAYER_INTERLOCK_validation";

interface Choice {
  key: string;
  label: string;
  description: string;
}

interface Definition extends Choice {
  type: "ENUM" | "BOOL" | "INT" | "LIST" | "FLAGS" | "SAVE_FILE";
  default: string | number | boolean | readonly string[];
  flags?: readonly Choice[];
  range?: { min: number };
}

export const MODES = [
  {
    key: "auto",
    label: "Auto",
    description: "Block while the application has a debug callback, and stream otherwise.",
  },
  { key: "block", label: "Block", description: "Each call waits for its verdict, so a callback can skip it." },
  { key: "stream", label: "Stream", description: "Calls do not wait for their verdicts." },
  {
    key: "deferred",
    label: "Deferred",
    description: "Calls do not wait, and callbacks hear of a finding at a later call. A faulty call site then blocks.",
  },
] as const satisfies readonly Choice[];

export const DEFAULT_DUPLICATE_MESSAGE_LIMIT = 10;

const definitions = [
  {
    key: "mode",
    label: "Mode",
    description: "Whether a call waits until it has been checked.",
    type: "ENUM",
    flags: MODES,
    default: "auto",
  },
  {
    key: "stacks",
    label: "Stacks",
    description: "Give the whole stack of each finding and of its related calls.",
    type: "BOOL",
    default: false,
  },
  {
    key: "no_commands",
    label: "Leave commands alone",
    description: "Hook no vkCmd* command, and so look for no race on shared memory.",
    type: "BOOL",
    default: false,
  },
  {
    key: "report_flags",
    label: "Severities",
    description: "The severities that are reported.",
    type: "FLAGS",
    flags: [
      { key: "error", label: "Error", description: "A rule is broken." },
      { key: "warn", label: "Warning", description: "A likely fault, such as a leak." },
      { key: "info", label: "Information", description: "Advice." },
    ],
    default: ["error", "warn", "info"],
  },
  {
    key: "message_id_filter",
    label: "Muted messages",
    description: "Findings to leave out, by VUID or by message id number.",
    type: "LIST",
    default: [],
  },
  {
    key: "enable_message_limit",
    label: "Limit repeats",
    description: "Stop showing a message once it has reached the repeat limit.",
    type: "BOOL",
    default: true,
  },
  {
    key: "duplicate_message_limit",
    label: "Repeat limit",
    description: "How often one message is shown. 0 means no limit.",
    type: "INT",
    range: { min: 0 },
    default: DEFAULT_DUPLICATE_MESSAGE_LIMIT,
  },
  {
    key: "debug_action",
    label: "Actions",
    description: "What happens at a finding.",
    type: "FLAGS",
    flags: [
      { key: "VK_DBG_LAYER_ACTION_LOG_MSG", label: "Log", description: "Write it to the log." },
      { key: "VK_DBG_LAYER_ACTION_DEBUG_OUTPUT", label: "Debug output", description: "Send it to a Windows debugger." },
      { key: "VK_DBG_LAYER_ACTION_BREAK", label: "Break", description: "Stop in the debugger." },
      { key: "VK_DBG_LAYER_ACTION_FAIL", label: "Fail", description: "Skip the call, and have it return an error." },
    ],
    default: ["VK_DBG_LAYER_ACTION_LOG_MSG"],
  },
  {
    key: "log_filename",
    label: "Log file",
    description: "Where the log goes: a file, stdout or stderr.",
    type: "SAVE_FILE",
    default: "stderr",
  },
] as const satisfies readonly Definition[];

export type SettingKey = (typeof definitions)[number]["key"];

export const SETTING_KEYS: readonly SettingKey[] = definitions.map(({ key }) => key);

/** The `features.settings` array of the layer's manifest. */
export const layerSettingsManifest: readonly (Definition & { env: string })[] = definitions.map((definition) => ({
  ...definition,
  env: `VK_INTERLOCK_${definition.key.toUpperCase()}`,
}));
