/**
 * What the layer starts. It runs own-checker.ts from a bundle, with V8's compiled code for it where that is at hand,
 * because a program that exits at once has to wait until its checker has loaded. It is CommonJS for the same reason:
 * Node.js then leaves its loader of ES modules alone.
 *
 * Neither file is needed. Without a cache that fits, V8 compiles the bundle; without the bundle, the modules are loaded.
 * A check writes nothing here. Only `--write-cache` does, which the build and `register` pass.
 */
const { readFileSync, renameSync, statSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const BUNDLE = join(__dirname, "own-checker.bundle");
const CACHE = join(__dirname, "own-checker.cache");

/** @param {string} path */
function read(path) {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/**
 * V8 runs any cache that is of its version and for a source of the same length, and crashes if it was for another. So a
 * cache starts with the bundle's first line, which is its hash, and with what tells this Node.js from other builds.
 * @param {string} source
 * @param {number} size Of the compiled code, so that a file that was cut short does not fit either.
 */
function stampOf(source, size) {
  const { version, platform, arch, execPath } = process;
  return `${source.slice(0, source.indexOf("\n"))} ${version} ${platform} ${arch} ${statSync(execPath).size} ${size}\n`;
}

/** @param {string} source */
function cacheFor(source) {
  const bytes = read(CACHE) ?? Buffer.alloc(0);
  const code = bytes.subarray(bytes.indexOf("\n") + 1);
  return bytes.toString("latin1", 0, bytes.length - code.length) === stampOf(source, code.length) ? code : undefined;
}

/** @param {string} source */
function writeCache(source) {
  // V8 would compile each function only when it is first called. The flag goes back, since a cache is tied to the flags.
  const { setFlagsFromString } = require("node:v8");
  setFlagsFromString("--no-lazy");
  const script = new Script(source, { filename: BUNDLE });
  setFlagsFromString("--lazy");
  const code = script.createCachedData();
  const temporary = `${CACHE}.${process.pid}`;
  writeFileSync(temporary, Buffer.concat([Buffer.from(stampOf(source, code.length)), code]));
  renameSync(temporary, CACHE);
}

// The bundle is all ASCII, which is quicker to read as such.
const source = read(BUNDLE)?.toString("latin1");
if (process.argv[2] === "--write-cache") {
  if (source !== undefined) writeCache(source);
} else if (source === undefined) {
  void import("./own-checker.js");
} else {
  const script = new Script(source, { filename: BUNDLE, cachedData: cacheFor(source) });
  script.runInThisContext()(require, __filename, (/** @type {string} */ name) => import(name));
}
