/** The rules on Win32 semaphores and SciSync import, and on VkSubmitInfo's chain. They run on any driver, with the emulation. */
import { scope } from "../../../../lib/generated/scope.ts";
import type { Case } from "../twins.ts";
import { proseCases } from "./advice.ts";
import { implicitCases } from "./implicit.ts";
import { sciSyncImportCases } from "./sci-sync.ts";
import { win32SemaphoreCases } from "./win32.ts";

const coreIds = new Set([
  ...scope.filter(({ group }) => group === "core").map(({ id }) => id),
  "VUID-VkSubmitInfo-pNext-pNext",
  "VUID-VkSubmitInfo-sType-unique",
]);

export const coreCases: Case[] = [
  ...win32SemaphoreCases,
  ...sciSyncImportCases,
  ...implicitCases.filter(({ id }) => coreIds.has(id)),
  ...proseCases,
];
