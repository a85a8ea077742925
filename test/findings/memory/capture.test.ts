/** What the model learns of shared memory on a real driver, as a user's rule sees it. */
import { expect, test } from "vitest";
import { MEMORY_FD, run } from "../../support/index.ts";

const RULES = `export default [{
  id: "SEEN", summary: "Tells of each buffer and image.", fix: "None.",
  on: Object.fromEntries([["vkDestroyBuffer", "buffer"], ["vkDestroyImage", "image"]].map(([command, kind]) => [
    command,
    (args, { model, report }) => {
      const { name, footprint, binding } = model.device[kind + "s"].get(args[kind]);
      const { exports, strayExports, outsider } = binding.memory.allocation;
      const from = outsider ? "outside" : exports[0].object.name;
      report(name, JSON.stringify([from, binding.offset, footprint >= 4096, strayExports]));
    },
  ])),
}];`;

test.each(["lavapipe", "swiftshader"] as const)(
  "an import in another process joins its export, on %s",
  async (driver) => {
    const { findings, results, report } = await run(
      (p) => {
        const d = p.device(MEMORY_FD);
        const buffer = d.memory.sharedBuffer({ name: "ours", memory: { name: "first" } });
        const image = d.memory.sharedImage({ name: "picture", memory: { name: "second" } });
        const plain = d.memory.buffer({ handleTypes: 0 });
        d.memory.bind(plain, d.memory.allocate());
        const fds = [buffer, image].map(({ memory }) => d.memory.exportFd(memory));
        for (const fd of fds) p.inherit(fd);
        p.spawn(() => {
          const { memory } = p.device(MEMORY_FD);
          memory.importBuffer(fds[0], { name: "theirs", offset: 8192 });
          memory.importImage(fds[1], { name: "view" });
        }).wait();
        for (const fd of fds) p.close(fd);
      },
      { driver, files: { "rules.mjs": RULES }, args: ["--rules", "rules.mjs"] },
    );
    expect([results, report.reasons]).toEqual([[], []]);
    expect(Object.fromEntries(findings.map(({ location, message }) => [location, JSON.parse(message)]))).toEqual({
      ours: ["first", 0, true, 0],
      picture: ["second", 0, true, 0],
      theirs: ["first", 8192, true, 0],
      view: ["second", 0, true, 0],
    });
  },
);
