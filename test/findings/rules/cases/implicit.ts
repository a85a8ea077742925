/** The cases of the implicit rules: each is a valid call with one mutation. */
import { scope } from "../../../../lib/generated/scope.ts";
import { commands } from "../../../support/generated/layouts.ts";
import { assemble, type Fields } from "../../../support/index.ts";
import { type Case, casesWith, type Twin, twinOf } from "../twins.ts";
import { type Mutation, mutationsOf } from "./mutations.ts";
import { type ValidCall, validCalls } from "./valid-calls.ts";

const inScope = new Set(scope.map(({ id }) => id));

/** The loader itself reads through a physical device, before any layer sees the call. */
const LOADERS_OWN = "physicalDevice";

const PRESENT_FENCE_COUNT =
  "VkSwapchainPresentFenceInfoKHR-swapchainCount-07757 at pPresentInfo->pNext<VkSwapchainPresentFenceInfoKHR>.swapchainCount";

/** A value that is no handle type at all is not the one that the command needs, either. */
const handleTypeRules: Record<string, string> = {
  VkSemaphoreGetWin32HandleInfoKHR: "VkSemaphoreGetWin32HandleInfoKHR-handleType-01131",
  VkSemaphoreGetFdInfoKHR: "VkSemaphoreGetFdInfoKHR-handleType-01136",
  VkSemaphoreGetSciSyncInfoNV: "VkSemaphoreGetSciSyncInfoNV-handleType-05122",
  VkImportSemaphoreFdInfoKHR: "VkImportSemaphoreFdInfoKHR-handleType-01143",
  VkImportSemaphoreSciSyncInfoNV: "VkImportSemaphoreSciSyncInfoNV-handleType-05126",
  VkFenceGetWin32HandleInfoKHR: "VkFenceGetWin32HandleInfoKHR-handleType-01452",
  VkFenceGetFdInfoKHR: "VkFenceGetFdInfoKHR-handleType-01456",
  VkImportFenceFdInfoKHR: "VkImportFenceFdInfoKHR-handleType-01464",
  VkFenceGetSciSyncInfoNV: "vkGetFenceSciSyncObjNV-pGetSciSyncHandleInfo-05114",
  VkImportFenceSciSyncInfoNV: "vkImportFenceSciSyncObjNV-pImportFenceSciSyncInfo-05145",
  VkImportMemoryFdInfoKHR: "VkImportMemoryFdInfoKHR-handleType-00669",
  VkImportMemoryWin32HandleInfoKHR: "VkImportMemoryWin32HandleInfoKHR-handleType-00660",
  VkImportMemoryHostPointerInfoEXT: "VkImportMemoryHostPointerInfoEXT-handleType-01748",
  VkImportMemorySciBufInfoNV: "VkImportMemorySciBufInfoNV-handleType-05102",
  VkMemoryGetFdInfoKHR: "VkMemoryGetFdInfoKHR-handleType-00672",
  VkMemoryGetWin32HandleInfoKHR: "VkMemoryGetWin32HandleInfoKHR-handleType-00664",
  VkMemoryGetSciBufInfoNV: "VkMemoryGetSciBufInfoNV-handleType-05103",
  vkGetMemoryHostPointerPropertiesEXT: "vkGetMemoryHostPointerPropertiesEXT-handleType-01752",
  vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV:
    "vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV-handleType-05104",
};

/** The explicit rules that a mutation breaks as well. */
function consequences(id: string, path: string): string[] {
  const [owner, member] = id.split("-");
  if (member === "handleType") return owner in handleTypeRules ? [`${handleTypeRules[owner]} at ${path}`] : [];
  return member === "swapchainCount" ? [PRESENT_FENCE_COUNT] : [];
}

function makeCall({ d }: Twin, command: string, parameters: Fields) {
  const first = commands[command].parameters[0].name;
  if (first === LOADERS_OWN) return d.instance.call(command, { [first]: d.instance.physicalDevice(), ...parameters });
  return d.call(command, first === "queue" ? { queue: d.queue.handle, ...parameters } : parameters);
}

function casesOf({ command, setups, parameters, after }: ValidCall): Case[] {
  let mutations: Mutation[] = [];
  assemble((p) => {
    mutations = mutationsOf(command, parameters(twinOf(p, false, setups)));
  });
  const correct: Case["correct"] = (p) => {
    const twin = twinOf(p, false, setups);
    const { output } = makeCall(twin, command, parameters(twin));
    after?.(twin, output);
  };
  return mutations.flatMap(({ ids, path, note }, i) => {
    const id = ids.find((each) => inScope.has(`VUID-${each}`));
    if (!id || path === LOADERS_OWN) return [];
    const write = (twin: Twin) => {
      const valid = parameters(twin);
      const value = mutationsOf(command, valid)[i].value(twin);
      twin.p.tamper({ [path]: value }, () => makeCall(twin, command, valid));
    };
    return { ...casesWith(...setups)(id, path, write, { note, also: consequences(id, path) }), correct };
  });
}

/** Several calls have the same members. The first one's cases are enough. */
function distinct(cases: readonly Case[]): Case[] {
  const keys = cases.map(({ id, location, note }) => `${id} ${location} ${note}`);
  return cases.filter((_, i) => keys.indexOf(keys[i]) === i);
}

export const implicitCases: Case[] = distinct(validCalls.flatMap(casesOf));
