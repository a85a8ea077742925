/** Debug callbacks, through the real loader and layer. */

import { beforeAll, expect, test } from "vitest";
import { messageIdNumber } from "../../../lib/report/message-id.ts";
import { run, runAll, VK } from "../../support/index.ts";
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

const DEBUG_REPORT = { instanceExtensions: ["VK_EXT_debug_report"] };

const programs = {
  messenger(p) {
    const d = p.device();
    d.instance.messenger();
    d.queue.beginLabel("scene");
    d.queue.beginLabel("closed");
    d.queue.endLabel();
    d.queue.beginLabel("shadows é");
    const thread = p.thread(() => {
      p.show("thread", p.threadId());
      submitBackward(p, d);
    });
    thread.join();
  },
  reportCallback(p) {
    const d = p.device(DEBUG_REPORT);
    d.instance.reportCallback({ skip: true });
    signalBackward(p, d);
  },
  several(p) {
    const d = p.device();
    d.instance.messenger({ name: "skips", skip: true });
    d.instance.messenger({ name: "listens" });
    d.instance.messenger({ name: "warnings", severities: VK.DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT });
    d.instance.destroy(d.instance.messenger({ name: "destroyed" }));
    p.instance().messenger({ name: "of another instance" });
    signalBackward(p, d);
  },
  filtered(p) {
    const d = p.device(throughApi(p, { message_id_filter: [BACKWARD] }));
    d.instance.messenger({ skip: true });
    signalBackward(p, d);
    submitBackward(p, d);
  },
  pastTheLimit(p) {
    const d = p.device(throughApi(p, { duplicate_message_limit: ["1"] }));
    d.instance.messenger({ skip: true });
    p.repeat(2, () => signalBackward(p, d));
  },
  chained(p) {
    const { instanceNext } = throughApi(p, { report_flags: ["eror"] });
    const d = p.device({ instanceNext: { ...instanceNext, VkDebugUtilsMessengerCreateInfoEXT: p.messengerInfo() } });
    signalBackward(p, d);
  },
};

const outcomes = {};
beforeAll(async () => {
  const all = await runAll(Object.values(programs), HARMLESS);
  for (const [i, name] of Object.keys(programs).entries()) outcomes[name] = all[i];
});

test("a messenger gets the id, its number, named objects and the queue's labels, on the calling thread", () => {
  const { messages, values } = outcomes.messenger;
  expect(messages).toMatchObject([
    {
      id: SUBMITTED_BACKWARD,
      thread: Number(values.thread),
      severity: VK.DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      types: VK.DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      labels: [{ name: "shadows é" }, { name: "scene" }],
    },
  ]);
  const [{ idNumber, objects, text }] = messages;
  expect(idNumber >>> 0).toBe(messageIdNumber(SUBMITTED_BACKWARD));
  expect(objects).toContainEqual(expect.objectContaining({ type: VK.OBJECT_TYPE_SEMAPHORE, name: "frame" }));
  expect(logged(text)).toEqual([SUBMITTED_BACKWARD]);
  expect(values.queue).toBe(0n);
});

test("a debug-report callback gets the finding, and can skip the call", () => {
  const { messages, values } = outcomes.reportCallback;
  expect(messages).toMatchObject([{ severity: VK.DEBUG_REPORT_ERROR_BIT_EXT }]);
  expect(messages[0].idNumber >>> 0).toBe(messageIdNumber(BACKWARD));
  expect(logged(messages[0].text)).toEqual([BACKWARD]);
  expect(values.host).toBe(SKIPPED);
});

test("every messenger of the instance that wants the severity is called, and one VK_TRUE skips", () => {
  const { messages, values } = outcomes.several;
  expect(messages.map(({ listener }) => listener).sort()).toEqual(["listens", "skips"]);
  expect(values.host).toBe(SKIPPED);
});

test("a filtered message reaches no callback, and never skips", () => {
  const { messages, values } = outcomes.filtered;
  expect(messages.map(({ id }) => id)).toEqual([SUBMITTED_BACKWARD]);
  expect(values).toEqual({ host: 0n, queue: SKIPPED });
});

test("a message past the duplicate limit does not skip either", () => {
  expect(outcomes.pastTheLimit.shown.map(({ value }) => value)).toEqual([SKIPPED, 0n]);
});

test("a messenger chained to vkCreateInstance hears of that call, and not of those that follow", () => {
  const { messages, findings } = outcomes.chained;
  expect(messages).toMatchObject([{ id: "INTERLOCK-settings", text: expect.stringContaining("Did you mean error?") }]);
  expect(findings).toMatchObject([{ id: BACKWARD }]);
});

test("a callback replaces the log while it lasts, and the report has everything", async () => {
  const { stderr, messages, findings } = await run((p) => {
    const d = p.device();
    const messenger = d.instance.messenger();
    signalBackward(p, d);
    d.instance.destroy(messenger);
    submitBackward(p, d);
  }, HARMLESS);
  expect(messages.map(({ id }) => id)).toEqual([BACKWARD]);
  expect(logged(whileRunning(stderr))).toEqual([SUBMITTED_BACKWARD]);
  expect(findings.map(({ id }) => id)).toEqual([BACKWARD, SUBMITTED_BACKWARD]);
});
