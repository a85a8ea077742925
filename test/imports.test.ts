/** The layering of lib/, which docs/architecture.md describes. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, posix, relative, sep } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { packageRoot } from "../lib/install/paths.ts";

const lib = join(packageRoot, "lib");

const BASE = ["generated", "common"];
const MODEL = ["core", "analysis", "capture", ...BASE];
/** One folder for each API. None may import another. */
const ADAPTERS = ["vulkan", "header", "d3d12"];
/** Each may import those after it, the adapters, the model, and those that stand apart. */
const CHAIN = ["index.ts", "vitest.ts", "cli", "api", "hosting", "session", "user-rules", "engine", "rules", "judge"];
const APART = ["report", "settings", "install"];

const ALLOWED: Record<string, string[]> = {
  ...Object.fromEntries(CHAIN.map((part, i) => [part, [...CHAIN.slice(i + 1), ...ADAPTERS, ...MODEL, ...APART]])),
  ...Object.fromEntries(ADAPTERS.map((part) => [part, MODEL])),
  analysis: ["core", ...BASE],
  core: BASE,
  capture: [...BASE, "install"],
  settings: ["report", "common"],
  report: ["common"],
};

/** `import type` leaves nothing behind, and `import()` runs only once its file has loaded. */
function importsOf(name: string, text: string) {
  const { statements } = ts.createSourceFile(name, text, ts.ScriptTarget.Latest);
  const loaded = statements.flatMap((each) =>
    each.moduleSpecifier && !each.isTypeOnly && !each.importClause?.isTypeOnly ? each.moduleSpecifier.text : [],
  );
  return ts.preProcessFile(text).importedFiles.map(({ fileName }) => ({
    to: fileName.startsWith(".") ? posix.join(posix.dirname(name), fileName) : fileName,
    ours: fileName.startsWith("."),
    atRunTime: loaded.includes(fileName),
  }));
}

const files = new Map(
  readdirSync(lib, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => {
      const [name, text] = [path.replaceAll(sep, "/"), readFileSync(join(lib, path), "utf8")];
      return [name, { text, imports: importsOf(name, text) }];
    }),
);

const partOf = (name: string) => name.split("/")[0];
const filesOf = (...parts: string[]) => [...files.keys()].filter((name) => parts.includes(partOf(name)));

/** All that loading these files loads, themselves only if it leads back to them. */
function loadedBy(names: string[]): Set<string> {
  const next = (name) => files.get(name)?.imports.flatMap(({ to, atRunTime }) => (atRunTime ? to : [])) ?? [];
  const loaded = new Set(names.flatMap(next));
  for (const name of loaded) for (const each of next(name)) loaded.add(each);
  return loaded;
}

test("imports run one way", () => {
  const imports = [...files].flatMap(([name, { imports }]) =>
    imports.filter(({ ours }) => ours).map(({ to }) => ({ name, target: to, from: partOf(name), to: partOf(to) })),
  );
  expect(imports).toContainEqual(expect.objectContaining({ from: "rules", to: "analysis" }));
  const isEntry = (part) => part.endsWith(".ts");
  const wrong = imports.filter(
    ({ from, to }) => from !== to && !ALLOWED[from]?.includes(to) && !(isEntry(from) && isEntry(to)),
  );
  expect(wrong).toEqual([]);
});

test("no file loads itself through others", () => {
  expect(loadedBy(["engine/engine.ts"])).toContain("core/progress.ts");
  expect([...files.keys()].filter((name) => loadedBy([name]).has(name))).toEqual([]);
});

test("the engine loads nothing that could do I/O", () => {
  const modules = (names) => [...loadedBy(names)].filter((name) => !files.has(name));
  expect(modules(filesOf("hosting"))).toContain("node:fs");
  const pure = ["node:module", "node:path", "node:util", "node:vm", "js-xxhash", "picocolors"];
  expect(modules(filesOf("engine")).filter((name) => !pure.includes(name))).toEqual([]);
});

test("the core and the analyses know no API", () => {
  const names = filesOf("core", "analysis");
  expect(names.filter((name) => /\b([vV]k[A-Z]|VK_|ID3D12|interlock_)/.test(files.get(name).text))).toEqual([]);
  // By themselves, they lack the members that adapters declare on the core's types.
  const { config } = ts.readConfigFile(join(packageRoot, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, types: [] }, packageRoot);
  const program = ts.createProgram(
    names.map((name) => join(lib, name)),
    options,
  );
  const folders = program.getSourceFiles().map(({ fileName }) => relative(lib, dirname(fileName)));
  expect(folders).not.toContain("vulkan");
  const problems = names.flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(join(lib, name))));
  expect(problems.map(({ file, messageText }) => [file?.fileName, messageText])).toEqual([]);
});

test("every file in the rules' folders defines rules", () => {
  const subjects = filesOf("rules").filter((name) => name.split("/").length > 2);
  const listed = loadedBy(["rules/builtin.ts"]);
  expect(subjects.length).toBeGreaterThan(20);
  expect(subjects.filter((name) => !listed.has(name) || !/Rules: Rule\[\]/.test(files.get(name).text))).toEqual([]);
});
