import { chmodSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import {
  addonPath,
  binaryFolder,
  childrenManifestPath,
  layers,
  libraryPath,
  manifestPath,
  packageRoot,
  probePath,
} from "../../lib/install/paths.ts";
import { clean } from "../features/cli/programs.ts";
import { built } from "../support/index.ts";
import { expectExampleToWork } from "./cmake-example.ts";
import { Project, pack } from "./project.ts";

const root = mkdtempSync(join(tmpdir(), "vk-interlock-package-"));
const project = new Project(root);
const read = (name: string): string => readFileSync(join(packageRoot, name), "utf8");
const tool = (name: string): string => project.path(`node_modules/.bin/${name}`);
let tarball: string;

beforeAll(async () => {
  tarball = pack(root);
  cpSync(join(packageRoot, "examples", "vitest-project"), project.folder, { recursive: true });
  await project.install("--ignore-scripts", tarball);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test("it holds both platforms' binaries and manifests, and the types, and has no install script", () => {
  const wanted = (["linux", "win32"] as const).flatMap((platform) => {
    const target = { platform, arch: "x64" };
    const ofLayers = layers.flatMap((layer) => [libraryPath(layer, target), manifestPath(layer, target)]);
    const observer = (platform === "win32" ? ["dll", "exe"] : []).map((end) =>
      join(binaryFolder(target), `vk-interlock-d3d12.${end}`),
    );
    return [...ofLayers, ...observer, childrenManifestPath(target), addonPath(target), probePath(target)];
  });
  const files = project.files(project.installed);
  const binaries = files.filter((name) => name.startsWith("prebuilds/")).map((name) => join(packageRoot, name));
  expect(binaries).toEqual(wanted.sort());
  expect(files).toEqual(expect.arrayContaining(["dist/index.d.ts", "dist/vitest.d.ts", "LICENSE"]));
  expect(JSON.parse(project.read("package-lock.json")).packages["node_modules/vk-interlock"]).not.toHaveProperty(
    "hasInstallScript",
  );
});

test("each link of its manual leads to a file that it holds", () => {
  const pages = project.files(project.installed).filter((name) => /^(?!node_modules).*\.md$/.test(name));
  const targets = pages.flatMap((page) =>
    [...readFileSync(join(project.installed, page), "utf8").matchAll(/\]\((?!https?:)([^)#\s]+)/g)].map(([, link]) =>
      join(page, "..", link),
    ),
  );
  expect(targets).toContain("examples/cmake-project");
  expect(targets.filter((target) => !existsSync(join(project.installed, target)))).toEqual([]);
});

test("it passes publint", async () => {
  expect(await project.must([join(packageRoot, "node_modules/.bin/publint"), "--strict", tarball])).toContain(
    "All good",
  );
});

test("the lock file names no registry", () => {
  expect(read("package-lock.json")).not.toContain('"resolved"');
});

test("it catches a fault through `run` and through VK_INSTANCE_LAYERS alone", () => project.expectToCatchFault());

test("the example project passes, with its types", async () => {
  symlinkSync(built("interop-demo"), project.path("interop-demo"));
  expect(await project.must(["npm", "test"], { NO_COLOR: "1" })).toMatch(/Test Files +2 passed/);
});

test("a rule file and a script that were written for version 0.1 pass `tsc --strict`, and print what it printed", async () => {
  const folder = project.path("released");
  cpSync(join(import.meta.dirname, "released"), folder, { recursive: true });
  cpSync(project.path("tsconfig.json"), join(folder, "tsconfig.json"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const traces = ["linux", "windows"].map((system) =>
    join(packageRoot, `test/features/traces/fixtures/format-1-${system}.trace`),
  );
  const script = `cd released && "$0" --strict && "$1" script.ts "$2" "$3"`;
  expect(await project.must(["sh", "-c", script, tool("tsc"), tool("jiti"), ...traces])).toBe(
    read("test/package/released/output.txt"),
  );
});

test("the CMake example finds it in node_modules", async () => {
  await expectExampleToWork(project.path("frames"), [`-DCMAKE_PREFIX_PATH=${project.installed}`], project.env);
});

describe.each(["README.md", "docs/getting-started.md", "docs/ci.md", "docs/api.md", "docs/own-rules.md"])(
  "%s",
  (page) => {
    const blocks = (language: string): string[] =>
      [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms"))].map(([, text]) => `${text}`);

    test("its samples and commands work on a correct program", async () => {
      project.write(
        "app",
        `#!/bin/sh\nexec ${project
          .program(clean)
          .map((word) => `'${word}'`)
          .join(" ")}\n`,
      );
      chmodSync(project.path("app"), 0o755);

      // A sample's first line is a comment that names its file.
      const samples = blocks("ts").map((text) => {
        const name = /^\/\/ (\S+\.ts)\n/.exec(text)?.[1];
        if (name === undefined) throw new Error(`This sample names no file:\n${text}`);
        project.write(name, text);
        onTestFinished(() => rmSync(project.path(name)));
        return name;
      });
      if (samples.length > 0) await project.must([tool("tsc")]);
      for (const name of samples) {
        await project.must(name.endsWith(".test.ts") ? [tool("vitest"), "run", `./${name}`] : [tool("jiti"), name]);
      }

      // Blocks that begin with these are for the checkout, or install. Other tests run them.
      const scripts = blocks("sh").filter((text) => !/^(npm|sudo) /.test(text));
      const PATH = `${project.path("node_modules/.bin")}:${project.env.PATH}`;
      for (const script of scripts) await project.must(["bash", "-e", "-c", script], { PATH });
      expect(samples.length + scripts.length).toBeGreaterThan(0);
    });
  },
);
