import { layerName } from "../../lib/install/paths.ts";
import { newSciSyncObj, TIMELINE } from "../findings/rules/cases/sharing.ts";
import { type Body, D3D12_FENCE, OPAQUE_WIN32, SCI_SYNC, VK, WIN32 } from "../support/index.ts";

export const BACKWARD = "VUID-VkSemaphoreSignalInfo-value-03258";

export const goesBackward: Body = (p) => {
  const d = p.device();
  d.signal(d.timeline(5), 4);
};

/** Two processes that between them make every kind of note, and mistakes that need each of them to be found. */
export const eventful: Body = (p) => {
  const d = p.device(WIN32, SCI_SYNC, {
    instanceNext: {
      VkLayerSettingsCreateInfoEXT: {
        pSettings: [
          {
            pLayerName: layerName("validation"),
            pSettingName: "duplicate_message_limit",
            type: VK.LAYER_SETTING_TYPE_UINT32_EXT,
            valueCount: 1,
            pValues: p.variable(3).address,
          },
        ],
      },
    },
  });
  const frames = d.timeline(0, { exportable: OPAQUE_WIN32, name: "frames 帧", win32Name: "größe" });
  const leaked = d.semaphores.exportWin32(frames);
  p.inherit(leaked);
  const child = p.spawn(() => {
    const e = p.device(WIN32);
    const input = e.timeline(0, { name: "input" });
    e.semaphores.importWin32(input, "größe");
    e.semaphores.importWin32(e.binary({ name: "preview" }), leaked);
    e.semaphores.importWin32(e.binary(), p.openFile());
    e.queue.submit2({ wait: [[input, 1]], signal: [[input, 2]] });
    e.wait(input, 2);
  });

  const fence = d.fence({ name: "frame done" });
  d.queue.beginLabel("frame 1");
  d.queue.submit({ commands: [d.commandBuffer()], signal: [[frames, 1]], fence });
  d.waitForFences([fence]);
  d.queue.submit({ fence });
  d.queue.endLabel();
  child.wait();
  p.repeat(3, () => d.signal(frames, 2));
  d.waitIdle();
  d.resetFences(fence);
  // A wait that times out lasts long enough for the clock's notes.
  d.waitForFences([fence], { timeout: 200_000_000 });
  d.semaphores.importSciSyncObj(d.timeline(), newSciSyncObj(d, TIMELINE));

  const shared = d.binary({ exportable: D3D12_FENCE });
  d.queue.submit({ signal: [shared], pNext: { VkD3D12FenceSubmitInfoKHR: { pSignalSemaphoreValues: [1, 2] } } });
};
