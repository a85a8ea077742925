/** The layer's own checker starts from a bundle and a code cache, and can do without either. */
import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { faulty } from "../cli/programs.ts";
import { Sandbox } from "../cli/sandbox.ts";

test("it runs the cache that fits, else the bundle, else the modules, and writes nothing", async () => {
  const box = new Sandbox();
  const dist = join(box.copyPackage(), "..", "..", "dist");
  const [bundle, cache] = ["bundle", "cache"].map((kind) => join(dist, "hosting", `own-checker.${kind}`));
  const variables = (await box.cli(["env"])).stdout;
  const program = box.program(faulty);
  const caption = async (env = {}) => {
    const { stderr } = await box.exec(["sh", "-c", `${variables}\nexec "$@"`, "sh", ...program], { env });
    expect(stderr).toMatch(/^Validation Error.*1 error in \d+ calls/s);
    return /^ {2}(F\w\w):/m.exec(stderr)?.[1];
  };
  // Each of the three gets its own spelling of a caption, which then tells which of them has run.
  const edit = (from, to) => writeFileSync(bundle, readFileSync(bundle, "latin1").replace(from, to));
  edit('"Fix:"', '"Fax:"');
  expect((await box.cli(["register"])).status).toBe(0);
  edit('"Fax:"', '"Fox:"');
  // Node.js would complain of this file, if it were given the variable.
  expect(await caption({ NODE_EXTRA_CA_CERTS: "missing.pem" })).toBe("Fax");

  const whole = readFileSync(cache);
  truncateSync(cache, statSync(cache).size >> 1);
  expect(await caption()).toBe("Fox");
  writeFileSync(cache, whole);
  edit(/^\/\/ \w/, "// _");
  expect(await caption()).toBe("Fox");
  rmSync(cache);
  const files = box.files(dist);
  expect(await caption()).toBe("Fox");
  expect(box.files(dist)).toEqual(files);
  rmSync(bundle);
  expect(await caption()).toBe("Fix");
});
