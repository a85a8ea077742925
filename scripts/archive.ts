/**
 * `npm run archive [-- --out FOLDER --node FILE --licence FILE --windows]`: builds the archive for this system, or with
 * `--windows` for Windows, through MinGW. docs/building.md has the details.
 */
import { parseArgs } from "node:util";
import { host, packageRoot, type Target } from "../lib/install/paths.ts";
import { chooseRuntime } from "./archive/runtime.ts";
import { writeArchive } from "./archive/write.ts";
import { buildJavaScript } from "./build/javascript.ts";
import { buildManifests } from "./build/manifests.ts";
import { buildNative, crossBuildForWindows } from "./build/native.ts";

try {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ options: { out: text, node: text, licence: text, windows: { type: "boolean" } } });
  const crosses = values.windows === true && host.platform !== "win32";
  if (crosses && values.node === undefined) throw new Error("--windows needs --node, with the path of a node.exe.");
  const runtime = chooseRuntime({ program: values.node, licence: values.licence });
  const target: Target = crosses ? { platform: "win32", arch: "x64" } : host;

  (crosses ? crossBuildForWindows : buildNative)(["product"]);
  buildManifests(target);
  buildJavaScript();
  console.log(writeArchive(values.out ?? packageRoot, target, runtime));
} catch (error) {
  console.error(`No archive was written. ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
