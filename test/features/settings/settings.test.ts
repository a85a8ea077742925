import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { messageIdNumber } from "../../../lib/report/message-id.ts";
import { layerSettingsManifest, resolveSettings, type SettingSources } from "../../../lib/settings/index.ts";
import { ACTIVE, BACKWARD, HOSTILE } from "../report/samples.ts";
import { WINDOWS_SAVES } from "../report/scratch.ts";

const LAYER = "VK_LAYER_INTERLOCK_validation";
const FOREIGN_ID = "VUID-VkRenderPassCreateInfo-pNext-01963";

function read(sources: Partial<SettingSources>) {
  const { settings, problems } = resolveSettings({
    env: {},
    cwd: resolve("/app"),
    api: [],
    knownIds: [BACKWARD, "LEAK-fd"],
    ...sources,
  });
  return { settings: { ...settings, origins: {} }, problems };
}

function file(content: string | Buffer) {
  return { path: "vk_layer_settings.txt", bytes: Buffer.from(content) };
}

const defaults = read({}).settings;

test("by default every severity is logged, ten times each", () => {
  expect(defaults).toMatchObject({ messageIdFilter: new Set(), duplicateMessageLimit: 10, mode: undefined });
  expect(defaults.reportFlags).toEqual(new Set(["error", "warning", "info"]));
  expect(defaults.debugActions).toContain("log");
});

test("each source beats the next", () => {
  const variables = ["INTERLOCK_VALIDATION", "INTERLOCK", "VALIDATION", "LAYER"];
  const limits = [0, 1, 2, 3, 4, 5, 6].map((first) => {
    const env = variables.map((name, rank) => [`VK_${name}_DUPLICATE_MESSAGE_LIMIT`, `${rank}`]).slice(first);
    return read({
      env: { VK_KHRONOS_VALIDATION_DUPLICATE_MESSAGE_LIMIT: "6", ...Object.fromEntries(env.reverse()) },
      file: first <= 4 ? file("interlock_validation.duplicate_message_limit = 4") : undefined,
      api: first <= 5 ? [{ layer: LAYER, key: "duplicate_message_limit", values: ["5"] }] : [],
    }).settings.duplicateMessageLimit;
  });
  expect(limits).toEqual([0, 1, 2, 3, 4, 5, 6]);
});

test("the file's last line counts, and the application's first entry", () => {
  const lines = "interlock_validation.mode = block\ninterlock_validation.mode = stream";
  expect(read({ file: file(lines) }).settings.mode).toBe("stream");
  const api = ["block", "stream"].map((mode) => ({ layer: LAYER, key: "mode", values: [mode] }));
  expect(read({ api }).settings.mode).toBe("block");
});

test.each([
  ["MODE", "Block", { mode: "block" }],
  ["MODE", "", { mode: undefined }],
  ["STACKS", "1", { stacks: true }],
  ["STACKS", "FALSE", { stacks: false }],
  ["REPORT_FLAGS", "error:perf;warn", { reportFlags: new Set(["error", "warning"]) }],
  ["DEBUG_ACTION", "VK_DBG_LAYER_ACTION_BREAK,fail", { debugActions: new Set(["break", "fail"]) }],
  ["DEBUG_ACTION", "VK_DBG_LAYER_ACTION_IGNORE", { debugActions: new Set() }],
  ["ENABLE_MESSAGE_LIMIT", "false", { duplicateMessageLimit: 0 }],
  ["LOG_FILENAME", '"logs/a,b c.txt"', { logFilename: resolve("/app/logs/a,b c.txt") }],
  ["LOG_FILENAME", "STDOUT", { logFilename: "stdout" }],
  ["MESSAGE_ID_FILTER", "leak-FD", { messageIdFilter: new Set([messageIdNumber("LEAK-fd")]) }],
  ["MESSAGE_ID_FILTER", "0xA19880E3,2711126243:-1583841053;7", { messageIdFilter: new Set([0xa19880e3, 7]) }],
])("VK_INTERLOCK_%s=%s", (key, value, expected) => {
  expect(read({ env: { [`VK_INTERLOCK_${key}`]: value } })).toEqual({
    settings: { ...defaults, ...expected },
    problems: [],
  });
});

describe("a settings file", () => {
  const text = [
    "interlock_validation.mode = stream # fastest",
    "# interlock_validation.stacks = true",
    "",
    "lunarg_api_dump.log_filename = interlock.txt",
    `interlock_validation.message_id_filter = ${BACKWARD}, 0x10`,
    "interlock_validation.log_filename = журнал#1.txt",
    "",
  ].join("\n");
  const settings = {
    ...defaults,
    mode: "stream",
    messageIdFilter: new Set([messageIdNumber(BACKWARD), 16]),
    logFilename: resolve("/app/журнал#1.txt"),
  };

  test.each(WINDOWS_SAVES)("reads the same as %s", (_, save) => {
    expect(read({ file: file(save(text)) })).toEqual({ settings, problems: [] });
  });

  test("reads the same in capitals", () => {
    const capitals = text.replace(/^.*(mode|filter).*$|^.*=/gm, (part) => part.toUpperCase());
    expect(read({ file: file(capitals) })).toEqual({ settings, problems: [] });
  });

  test("in a legacy code page is refused only where the bytes matter", () => {
    const lines = "# réglages\ninterlock_validation.mode = block\ninterlock_validation.log_filename = é.txt";
    expect(read({ file: file(Buffer.from(lines, "latin1")) })).toEqual({
      settings: { ...defaults, mode: "block" },
      problems: [expect.stringMatching(/^vk_layer_settings\.txt:3: .*Save the file as UTF-8/)],
    });
  });

  test.each([
    [
      "interlock_validation.mesage_id_filter = 1",
      'unknown setting "mesage_id_filter". Did you mean message_id_filter?',
    ],
    ["interlock_validation.colour = 1", "Use one of: mode, stacks,"],
    ["interlock_validation.mode = blok", 'mode: unknown value "blok". Did you mean block?'],
    ["interlock_validation.mode = constructor", "Use one of: auto, block, stream, deferred."],
    ["interlock_validation.report_flags = eror,warn", "Did you mean error?"],
    ["interlock_validation.report_flags =", "would hide every finding"],
    ["interlock_validation.debug_action = VK_DBG_LAYER_ACTION_LOG", "Did you mean VK_DBG_LAYER_ACTION_LOG_MSG?"],
    ["interlock_validation.duplicate_message_limit = -1", '"-1" is not a count'],
    ["interlock_validation.message_id_filter = 0x100000000", "does not fit"],
    ["interlock_validation.mode block", "Write interlock_validation.<setting> = <value>."],
    ["interlok_validation.mode = block", "Write interlock_validation."],
    ["mode = block", "Write interlock_validation."],
  ])("with %j changes nothing and says why", (line, problem) => {
    const result = read({ file: file(`\n${line}`) });
    expect(result).toEqual({ settings: defaults, problems: [expect.stringContaining(problem)] });
    expect(result.problems[0]).toMatch(/^vk_layer_settings\.txt:2: /);
  });
});

describe("problems", () => {
  test("a bad value gives way to the next source", () => {
    const result = read({
      env: { VK_INTERLOCK_MODE: "fast" },
      api: [{ layer: LAYER, key: "mode", values: ["block"] }],
    });
    expect(result.settings.mode).toBe("block");
    expect(result.problems).toEqual([expect.stringContaining("VK_INTERLOCK_MODE")]);
  });

  test("a misspelt id is named, and the rest of the filter holds", () => {
    const result = read({ env: { VK_INTERLOCK_MESSAGE_ID_FILTER: `${BACKWARD.slice(0, -1)},5` } });
    expect(result.problems).toEqual([expect.stringContaining(`Did you mean ${BACKWARD}?`)]);
    expect(result.settings.messageIdFilter).toContain(5);
  });

  test("a misspelt variable is named, and the product's other variables are not", () => {
    const others = ["NODE", "CHANNEL", "JSON", "HTML", "RULES", "RECORD", "IGNORE", "FAIL_ON", "ON_HANG", "STACK"];
    const env = Object.fromEntries(others.map((name) => [`VK_INTERLOCK_${name}`, "x"]));
    expect(read({ env }).problems).toEqual(['VK_INTERLOCK_STACK: unknown setting "stack". Did you mean stacks?']);
  });

  test("are safe to print", () => {
    const { problems } = read({ api: [{ layer: LAYER, key: HOSTILE, values: [] }] });
    expect(problems).toEqual([expect.not.stringMatching(ACTIVE)]);
  });
});

describe("beside the Khronos layer", () => {
  const theirs = {
    message_id_filter: `${FOREIGN_ID},${BACKWARD}`,
    duplicate_message_limit: "3",
    enable_message_limit: "perhaps",
    log_filename: "khronos.log",
    report_flags: "error",
    debug_action: "VK_DBG_LAYER_ACTION_IGNORE",
    validate_sync: "true",
  };
  const entries = Object.entries(theirs);

  test.each([
    [
      "variables",
      { env: Object.fromEntries(entries.map(([k, v]) => [`VK_KHRONOS_VALIDATION_${k.toUpperCase()}`, v])) },
    ],
    ["lines", { file: file(entries.map(([key, value]) => `khronos_validation.${key} = ${value}`).join("\n")) }],
    [
      "entries",
      { api: entries.map(([key, value]) => ({ layer: "VK_LAYER_KHRONOS_validation", key, values: [value] })) },
    ],
  ])("its %s lend their filter and limit, nothing else, and draw no complaint", (_, sources) => {
    const messageIdFilter = new Set([0xa19880e3, messageIdNumber(BACKWARD)]);
    expect(read(sources)).toEqual({
      settings: { ...defaults, messageIdFilter, duplicateMessageLimit: 3 },
      problems: [],
    });
  });

  test("its switch does not undo our limit", () => {
    const env = { VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT: "false", VK_INTERLOCK_DUPLICATE_MESSAGE_LIMIT: "2" };
    expect(read({ env }).settings.duplicateMessageLimit).toBe(2);
  });

  test("shared variables may hold its keys and ids", () => {
    const env = { VK_LAYER_PATH: "/x", VK_LAYER_ENABLES: "y", VK_LAYER_MESSAGE_ID_FILTER: FOREIGN_ID };
    expect(read({ env }).problems).toEqual([]);
  });
});

test("whatever Vulkan Configurator writes from the manifest is understood", () => {
  const lines = layerSettingsManifest.map((setting) => `interlock_validation.${setting.key} = ${setting.default}`);
  expect(read({ file: file(lines.join("\n")) })).toEqual({
    settings: {
      ...defaults,
      mode: "auto",
      stacks: false,
      noCommands: false,
      logFilename: "stderr",
      debugActions: new Set(["log"]),
    },
    problems: [],
  });
  for (const { env, flags = [] } of layerSettingsManifest) {
    for (const { key } of flags) expect(read({ env: { [env]: key } }).problems).toEqual([]);
  }
});
