/** Packs what has been built into an archive that needs nothing else. */
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { packageRoot, packageVersion, type Target } from "../../lib/install/paths.ts";
import { copyStandalone, runtimePath } from "../../lib/install/standalone.ts";
import type { Runtime } from "./runtime.ts";

const LEFT_BY_EXAMPLES = /^examples.+[\\/](build|node_modules)$/;

/** What the npm package holds beside the checker and the binaries. With the sources, `vk-interlock build` works. */
function otherFiles(): string[] {
  const { files } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")) as { files: string[] };
  return ["README.md", "LICENSE", ...files.filter((name) => !/^(!|dist\/|prebuilds\/)/.test(name))];
}

function layOut(root: string, target: Target, { program, licence }: Runtime): void {
  copyStandalone(root, target, program);
  cpSync(licence, join(dirname(runtimePath(root, target)), "LICENSE"), { dereference: true });
  const filter = (path: string): boolean => !LEFT_BY_EXAMPLES.test(relative(packageRoot, path));
  for (const name of otherFiles()) cpSync(join(packageRoot, name), join(root, name), { recursive: true, filter });
  const launcher = target.platform === "win32" ? "vk-interlock.cmd" : "vk-interlock";
  cpSync(join(packageRoot, "scripts", "archive", launcher), join(root, "bin", launcher));
}

/** Writes the archive into `folder`, and returns its path. It unpacks into one folder of the same name. */
export function writeArchive(folder: string, target: Target, runtime: Runtime): string {
  const windows = target.platform === "win32";
  const name = `vk-interlock-${packageVersion()}-${windows ? "windows" : target.platform}-${target.arch}`;
  const file = resolve(folder, `${name}.${windows ? "zip" : "tar.gz"}`);
  const stage = mkdtempSync(join(tmpdir(), "vk-interlock-archive-"));
  try {
    layOut(join(stage, name), target, runtime);
    mkdirSync(folder, { recursive: true });
    const how = windows ? ["cf", file, "--format=zip"] : ["czf", file];
    execFileSync("cmake", ["-E", "tar", ...how, name], { cwd: stage, stdio: ["ignore", 2, 2] });
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
  return file;
}
