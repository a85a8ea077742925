/**
 * Joins the checker's modules into one file for each of its hosts: the worker behind the API, and the script that
 * lib/hosting/own-checker.cjs runs. A bundle loads sooner, and checks about a tenth faster.
 */
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { type Plugin, rolldown } from "rolldown";
import { writeCodeCache } from "../../lib/install/code-cache.ts";
import { packageRoot } from "../../lib/install/paths.ts";

const folder = join(packageRoot, "dist", "hosting");

/** What is imported on demand, such as a report's format, stays out of the bundle, and is loaded as a module. */
const onDemand: Plugin = {
  name: "on-demand",
  resolveId(name, importer, { kind }) {
    if (importer === undefined || isAbsolute(name)) return null;
    if (!name.startsWith(".")) return { id: name, external: true };
    if (kind !== "dynamic-import") return null;
    return { id: `./${relative(folder, resolve(dirname(importer), name)).replaceAll(sep, "/")}`, external: "absolute" };
  },
};

async function bundleOf(entry: string, format: "cjs" | "esm"): Promise<string> {
  const input = join(folder, entry);
  const bundle = await rolldown({ input, platform: "node", plugins: [onDemand], makeAbsoluteExternalsRelative: false });
  const { output } = await bundle.generate({ format, comments: false });
  await bundle.close();
  return output[0].code;
}

writeFileSync(join(folder, "worker.bundle.js"), await bundleOf("worker.js", "esm"));

const code = (await bundleOf("own-checker.js", "cjs"))
  // A script that comes from a code cache has no `import()` of its own.
  .replace(/\bimport\((?=")/g, "importModule(")
  .replace(/[\u0080-\uffff]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
const script = `(function (require, __filename, importModule) {"use strict";\n${code}\n})\n`;
const hash = createHash("sha256").update(script).digest("hex");
writeFileSync(join(folder, "own-checker.bundle"), `// ${hash}\n${script}`);
if (!writeCodeCache()) throw new Error("Node.js could not compile the bundle of the layer's own checker.");
