/** Makes a copy of the package that needs nothing outside its folder: for an archive, or for the whole machine. */
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative } from "node:path";
import { binaryFolder, nodePathFile, packageRoot, type Target } from "./paths.ts";

const BUILD_PRODUCTS = /(\.(a|exp|lib|pdb)|[\\/]\.built)$/;

/** Where a copy at `root` keeps its Node.js. The layer looks there first. */
export function runtimePath(root: string, { platform }: Target): string {
  return join(root, "runtime", platform === "win32" ? "node.exe" : "node");
}

/** `path`, which is in this package, as it is in the copy at `root`. */
export function inCopy(root: string, path: string): string {
  return join(root, relative(packageRoot, path));
}

function dependenciesOf(folder: string): string[] {
  const { dependencies = {} } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as {
    dependencies?: object;
  };
  return Object.keys(dependencies);
}

/** Each library goes inside the one that needs it, so that versions cannot clash, wherever npm had put them. */
function copyDependencies(from: string, to: string): void {
  const { resolve } = createRequire(join(from, "package.json"));
  for (const name of dependenciesOf(from)) {
    const found = resolve
      .paths(name)
      ?.map((folder) => join(folder, name))
      .find(existsSync);
    if (found === undefined) throw new Error(`The library ${name} is missing. Install the package again.`);
    const [source, copy] = [realpathSync(found), join(to, "node_modules", name)];
    cpSync(source, copy, { recursive: true, filter: (path) => path !== join(source, "node_modules") });
    copyDependencies(source, copy);
  }
}

/** Copies the checker, its libraries, the binaries of `target` and the program `node` into `root`. */
export function copyStandalone(root: string, target: Target, node: string): void {
  const filter = (path: string): boolean => !BUILD_PRODUCTS.test(path) && basename(path) !== basename(nodePathFile);
  for (const path of [join(packageRoot, "package.json"), join(packageRoot, "dist"), binaryFolder(target)]) {
    cpSync(path, inCopy(root, path), { recursive: true, dereference: true, filter });
  }
  copyDependencies(packageRoot, root);
  mkdirSync(dirname(runtimePath(root, target)), { recursive: true });
  cpSync(realpathSync(node), runtimePath(root, target));
}
