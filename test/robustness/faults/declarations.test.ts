/** Holds the generated layouts against the generated header, and against the Khronos headers of the system. */

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { constants, structs } from "../../support/generated/layouts.ts";
import { need } from "../../support/index.ts";

function compile(source: string, option: string) {
  const args = ["-std=c++17", "-xc++", option, `-I${join(packageRoot, "native")}`, "-"];
  return spawnSync(process.env.CXX ?? "c++", args, { input: source, encoding: "utf8", maxBuffer: 2 ** 28 });
}

/** Enough of <windows.h> for vulkan_win32.h. */
const WINDOWS = `
  typedef void *HANDLE, *HINSTANCE, *HWND, *HMONITOR;
  typedef unsigned DWORD;
  typedef const char16_t* LPCWSTR;
  struct SECURITY_ATTRIBUTES;`;

const headers = {
  ours: '#include "generated/vulkan.h"\n',
  khronos: `#include <vulkan/vulkan_core.h>\n${WINDOWS}\n#include <vulkan/vulkan_win32.h>\n`,
};

/** The structs and constants that a header has, with the assertions on each. */
function assertionsFor(header: string) {
  const { status, stdout, stderr } = compile(header, "-E");
  if (header === headers.khronos) need("the Vulkan headers", status === 0);
  expect(status, stderr).toBe(0);
  const words = new Set(stdout.match(/\w+/g));
  const known = Object.entries(structs).filter(([name]) => words.has(name));
  const layouts = known.flatMap(([name, { size, members }]) => [
    `sizeof(${name}) == ${size}`,
    ...members.flatMap(({ name: member, offset, pointers, elementSize, extent = 1 }) => [
      `offsetof(${name}, ${member}) == ${offset}`,
      `sizeof(${name}::${member}) == ${(pointers > 0 ? 8 : elementSize) * extent}`,
    ]),
  ]);
  const values = Object.entries(constants)
    .filter(([name]) => words.has(name))
    .map(([name, value]) => `${name} == ${value}${value < 0 ? "" : "ULL"}`);
  return { structCount: known.length, assertions: [...layouts, ...values] };
}

function failuresOf(header: string, assertions: readonly string[]): string[] {
  const source = `${header}#include <cstddef>\n${assertions.map((each) => `static_assert(${each}, "${each}");`).join("\n")}`;
  const { status, stderr } = compile(source, "-fsyntax-only");
  return status === 0 ? [] : (stderr.match(/error: .*/g) ?? [stderr]);
}

test.for([
  ["ours", 1],
  ["khronos", 0.7],
] as const)("sizes, offsets and constants agree with the header: %s", ([which, share]) => {
  const { structCount, assertions } = assertionsFor(headers[which]);
  expect(structCount).toBeGreaterThanOrEqual(share * Object.keys(structs).length);
  const wrong = "sizeof(VkSubmitInfo) == 1";
  expect(failuresOf(headers[which], [...assertions, wrong])).toEqual([expect.stringContaining(wrong)]);
});
