/** Programs with known findings, for the tests of settings and callbacks through the real layer. */

import { preferably, VK } from "../../support/index.ts";

/** The mock driver takes any of these calls without harm. */
export const HARMLESS = { driver: preferably("mock") };

export const BACKWARD = "VUID-VkSemaphoreSignalInfo-value-03258";
export const SUBMITTED_BACKWARD = "VUID-VkSubmitInfo-pSignalSemaphores-03242";
export const SKIPPED = BigInt(VK.ERROR_VALIDATION_FAILED);

/** Breaks BACKWARD, and shows the call's result as `host`. */
export function signalBackward(p, d) {
  p.show("host", d.signal(d.timeline(5, { name: "frame" }), 4));
}

/** Breaks SUBMITTED_BACKWARD, and shows the call's result as `queue`. */
export function submitBackward(p, d) {
  p.show("queue", d.queue.submit({ signal: [[d.timeline(5, { name: "frame" }), 4]] }));
}

/** A set-up that gives the layer `settings`, whose values are lists of strings, through VK_EXT_layer_settings. */
export function throughApi(p, settings) {
  const pSettings = Object.entries(settings).map(([pSettingName, values]) => {
    const pValues = p.memory(8 * values.length);
    for (const [i, value] of values.entries()) p.assembler.store(pValues.plus(8 * i), p.assembler.text(value));
    const type = VK.LAYER_SETTING_TYPE_STRING_EXT;
    return { pLayerName: "VK_LAYER_INTERLOCK_validation", pSettingName, type, valueCount: values.length, pValues };
  });
  return { instanceNext: { VkLayerSettingsCreateInfoEXT: { pSettings } } };
}

/** What `run` has printed while the program ran, before it repeats what only a callback was given. */
export function whileRunning(stderr) {
  return stderr.split("Only the program's debug callback was given")[0];
}

/** The ids of the findings in a log, read as scrapers of the Khronos layer's log do. */
export function logged(text) {
  return [...text.matchAll(/^Validation (?:Error|Warning): \[ (\S+) \] \| MessageID = 0x[\da-f]+$/gm)].map(
    ([, id]) => id,
  );
}
