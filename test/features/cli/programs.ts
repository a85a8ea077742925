/** The programs that these tests check. */
import { type Body, FOREVER, VK, WIN32 } from "../../support/index.ts";

export const BACKWARD = "VUID-VkSemaphoreSignalInfo-value-03258";
export const WRONG_TYPE = "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262";

export const clean: Body = (p) => {
  const d = p.device();
  const t = d.timeline(0, { name: "frame" });
  d.signal(t, 5);
  d.wait(t, 5, FOREVER);
};

/** Makes one mistake three times. */
export const faulty: Body = (p) => {
  const d = p.device();
  const t = d.timeline(5, { name: "frame" });
  p.repeat(3, () => d.signal(t, 5));
};

/** Has a warning, and no error. */
export const leaky: Body = (p) => {
  const d = p.device();
  d.call("vkCreateFence", { pCreateInfo: {} });
};

export const stuck: Body = (p) => {
  const d = p.device();
  const t = d.timeline(0, { name: "never signalled" });
  p.show("waiting", p.processId());
  d.wait(t, 1);
};

/** Runs only with the emulation, and its fault is seen only with the checks above the emulation. */
export const faultyImport: Body = (p) => {
  const d = p.device(WIN32);
  const exportable = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
  d.semaphores.importWin32(d.binary(), d.semaphores.exportWin32(d.timeline(0, { exportable })));
};

export const HOUSE_RULE = `
import { defineRule, type Rule } from "vk-interlock";
enum Limit { Seconds = 10 }
export const boundedWait: Rule = defineRule({
  id: "HOUSE-bounded-wait",
  summary: "Waits have a timeout.",
  fix: "Give one.",
  on: {
    vkWaitSemaphores({ timeout }, { report }) {
      if (timeout > Limit.Seconds * 1e9) report("timeout", "This wait has no limit.");
    },
  },
});`;
