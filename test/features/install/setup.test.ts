/** Runs scripts/setup.mjs on made-up machines: PATH holds stand-ins that only write down how they were called. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { needLinux, needProgram } from "../../support/index.ts";
import { temporaryFolder } from "../emulation/harness.ts";

const TOOLCHAIN = { "c++": "echo libstdc++.a", cmake: "", make: "" };

/** As on Ubuntu, where `chromium` is only another name of the package that installs a snap. */
const UBUNTU = {
  "dpkg-query": "",
  sudo: '"$@"',
  "apt-get": 'echo "$*" >>"$HOME/apt.log"',
  "apt-cache": 'for name; do [ "$name" = chromium ] || echo "Package: $name"; done',
};

function setUp(group: string, commands: Record<string, string>, platform = "linux") {
  needLinux();
  const home = temporaryFolder();
  for (const [name, body] of Object.entries(commands))
    writeFileSync(join(home, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  symlinkSync(needProgram("env"), join(home, "env"));
  mkdirSync(join(home, ".config", "vulkan", "icd.d"), { recursive: true });
  writeFileSync(join(home, ".config", "vulkan", "icd.d", "some_gpu.json"), "{}");
  const preload = join(home, "platform.cjs");
  writeFileSync(preload, `Object.defineProperty(process, "platform", { value: "${platform}" });`);
  const { status, stderr } = spawnSync(process.execPath, ["--require", preload, "scripts/setup.mjs", group], {
    cwd: packageRoot,
    env: { PATH: home, HOME: home, XDG_DATA_DIRS: home, LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    encoding: "utf8",
  });
  const log = join(home, "apt.log");
  return { status, stderr, apt: existsSync(log) ? readFileSync(log, "utf8") : "" };
}

test("a compiler, CMake, a loader and any driver are enough, and then nothing is installed", () => {
  expect(setUp("vulkan", TOOLCHAIN)).toEqual({ status: 0, stderr: "", apt: "" });
  expect(setUp("vulkan", { ...TOOLCHAIN, ...UBUNTU })).toEqual({ status: 0, stderr: "", apt: "" });
});

test("with no apt, it names what is lacking and the packages that have it", () => {
  const { status, stderr } = setUp("vulkan", { make: "" });
  expect(stderr).toContain("lacks a C++ compiler; CMake.");
  expect(stderr).toContain("dnf install gcc-c++ cmake\n");
  expect(status).toBe(1);
});

test("with apt, it installs only what is lacking, and checks that this has helped", () => {
  const { status, stderr, apt } = setUp("vulkan", { "c++": "", make: "", ...UBUNTU });
  expect(apt).toMatch(/ install --yes --no-install-recommends cmake\n$/);
  expect(stderr).toContain("lacks CMake.");
  expect(status).toBe(1);
});

test("Ubuntu's Chromium snap is never installed", () => {
  const { status, stderr, apt } = setUp("wine", { ...TOOLCHAIN, ...UBUNTU });
  expect(apt).toContain(" wine64");
  expect(apt).not.toContain("chromium");
  expect(stderr).toContain("This system has no package chromium.");
  expect(status).toBe(0);
});

test("packing without the static C++ library names Fedora's package", () => {
  const { status, stderr } = setUp("prebuild", TOOLCHAIN);
  expect(stderr).toContain("dnf install libstdc++-static\n");
  expect(status).toBe(1);
});

test("macOS is told at once that it cannot run this", () => {
  const { status, stderr } = setUp("vulkan", TOOLCHAIN, "darwin");
  expect(stderr).toContain("runs on Linux and Windows, not on macOS");
  expect(status).toBe(1);
});
