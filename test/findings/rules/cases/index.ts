/** The tables. Each has a test file that runs it. */
import type { Case } from "../twins.ts";
import { adviceCases } from "./advice.ts";
import { barrierCases } from "./barriers.ts";
import { commandBufferCases } from "./command-buffers.ts";
import { coreCases } from "./core.ts";
import { descriptorCases } from "./descriptors.ts";
import { deviceGroupCases } from "./device-groups.ts";
import { closedDescriptorCases, fieldCases } from "./from-the-field.ts";
import { headerCases } from "./header.ts";
import { implicitCases } from "./implicit.ts";
import { memoryCases } from "./memory.ts";
import { memoryImportCases } from "./memory-imports.ts";
import { objectCases } from "./objects.ts";
import { presentationCases } from "./presentation.ts";
import { sciSyncCases } from "./sci-sync.ts";
import { stageCases } from "./stages.ts";
import { submissionCases } from "./submission.ts";
import { otherDeviceFenceCases, otherDeviceSemaphoreCases, win32CopyCases, win32FenceCases } from "./win32.ts";

export { closedDescriptorCases, coreCases };

export const otherExplicitCases: Case[] = [
  ...submissionCases,
  ...stageCases,
  ...commandBufferCases,
  ...deviceGroupCases,
  ...objectCases,
  ...presentationCases,
  ...descriptorCases,
  ...win32FenceCases,
  ...win32CopyCases,
  ...otherDeviceSemaphoreCases,
  ...otherDeviceFenceCases,
  ...sciSyncCases,
  ...adviceCases,
  ...headerCases,
  ...fieldCases,
];

export const otherImplicitCases: Case[] = implicitCases.filter((each) => !coreCases.includes(each));

export const sharedMemoryCases: Case[] = [...barrierCases, ...memoryCases, ...memoryImportCases];
