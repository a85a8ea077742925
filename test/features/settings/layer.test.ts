/** Settings, through the real loader and layer. */

import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { messageIdNumber } from "../../../lib/report/message-id.ts";
import { run } from "../../support/index.ts";
import { scratch } from "../report/scratch.ts";
import {
  BACKWARD,
  HARMLESS,
  logged,
  SKIPPED,
  SUBMITTED_BACKWARD,
  signalBackward,
  submitBackward,
  throughApi,
  whileRunning,
} from "./programs.ts";

const FILE = "vk_layer_settings.txt";

function bothFaults(settings) {
  return (p) => {
    const d = p.device(settings ? throughApi(p, settings) : {});
    signalBackward(p, d);
    submitBackward(p, d);
  };
}

const ids = ({ findings }) => findings.map(({ id }) => id);

test("the environment beats the file, which beats VK_EXT_layer_settings", async () => {
  const program = bothFaults({ message_id_filter: ["VUID-vkQueueSubmit-fence-00063", BACKWARD] });
  const files = { [FILE]: `interlock_validation.message_id_filter = ${SUBMITTED_BACKWARD}` };
  const env = { VK_INTERLOCK_MESSAGE_ID_FILTER: `${messageIdNumber(BACKWARD) | 0}:${SUBMITTED_BACKWARD}` };
  const outcomes = [];
  for (const sources of [{}, { files }, { files, env }]) outcomes.push(await run(program, { ...HARMLESS, ...sources }));
  expect(outcomes.map(ids)).toEqual([[SUBMITTED_BACKWARD], [BACKWARD], []]);
  expect(outcomes.map(({ stderr }) => logged(stderr))).toEqual(outcomes.map(ids));
  expect(outcomes.map(({ status }) => status)).toEqual([1, 1, 0]);
});

test.each(["run", "own"])("a UTF-16 file sends the log to a file, and its mistake is named (%s)", async (checker) => {
  const folder = scratch();
  const text = "\ufeffInterlock_Validation.Log_Filename = café.log \r\ninterlock_validation.report_flag = warn\r\n";
  const { stderr } = await run(bothFaults(), {
    ...HARMLESS,
    checker,
    folder,
    files: { "saved.txt": Buffer.from(text, "utf16le"), "café.log": "an earlier log" },
    env: { VK_LAYER_SETTINGS_PATH: join(folder, "saved.txt") },
  });
  const log = readFileSync(join(folder, "café.log"), "utf8");
  expect(logged(log)).toEqual([BACKWARD, SUBMITTED_BACKWARD]);
  expect(log).not.toContain("an earlier log");
  expect(logged(stderr)).toEqual([]);
  expect(stderr).toContain('saved.txt:2: unknown setting "report_flag". Did you mean report_flags?');
});

test("report_flags leaves the other severities out", async () => {
  const program = (p) => {
    const d = p.device();
    signalBackward(p, d);
    d.disown(d.fence());
  };
  const { findings, status } = await run(program, { ...HARMLESS, env: { VK_INTERLOCK_REPORT_FLAGS: "warn" } });
  expect(findings).toMatchObject([{ severity: "warning", id: expect.stringMatching(/^LEAK-/) }]);
  expect(status).toBe(0);
});

test.each([
  [undefined, 10],
  ["3", 3],
  ["0", 12],
])("with a duplicate_message_limit of %s, a callback hears %i of 12 repeats", async (limit, heard) => {
  const program = (p) => {
    const d = p.device();
    d.instance.messenger();
    const t = d.timeline(5);
    p.repeat(12, () => d.signal(t, 4));
  };
  const env = { VK_INTERLOCK_DUPLICATE_MESSAGE_LIMIT: limit };
  const { messages, findings, stderr } = await run(program, { ...HARMLESS, env });
  expect(messages.map(({ id }) => id)).toEqual(Array(heard).fill(BACKWARD));
  expect(findings).toMatchObject([{ id: BACKWARD, count: 12 }]);
  expect(logged(whileRunning(stderr))).toEqual([]);
});

test("debug_action fail skips a faulty call, with no callback, unless it is filtered", async () => {
  const program = bothFaults({ debug_action: ["VK_DBG_LAYER_ACTION_FAIL"], message_id_filter: [SUBMITTED_BACKWARD] });
  const outcome = await run(program, HARMLESS);
  expect(outcome.values).toEqual({ host: SKIPPED, queue: 0n });
  expect(ids(outcome)).toEqual([BACKWARD]);
  expect(logged(outcome.stderr)).toEqual([]);
});

test("debug_action break stops inside the faulty call, after the log", async () => {
  const env = { VK_INTERLOCK_DEBUG_ACTION: "log,break" };
  const { status, values, stderr } = await run(bothFaults(), { ...HARMLESS, checker: "own", env });
  expect({ status, values }).toEqual({ status: 128 + constants.signals.SIGTRAP, values: {} });
  expect(logged(stderr)).toEqual([BACKWARD]);
});
