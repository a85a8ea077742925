import fc from "fast-check";
import { expect, test } from "vitest";
import { Sites } from "../../../lib/engine/call-sites.ts";
import { Engine } from "../../../lib/engine/engine.ts";
import { FrameReader } from "../../../lib/engine/frame-reader.ts";
import { joinFrames, recordCorpus } from "./corpus.ts";
import { CORPUS_STRIDE, checkSoundly, config, fateOf, fuzz, TIMEOUT } from "./fuzzer.ts";
import { frameMutations, index, mutateFrames, pick } from "./mutations.ts";

const control = { answer() {}, configure() {}, blockSite() {}, announceMessages() {}, kill() {} };

test("spoilt records are checked or refused, and never make the engine fail", { timeout: TIMEOUT }, async () => {
  const { sessions } = await recordCorpus(CORPUS_STRIDE);
  const inputs = fc.record({ session: index, stranger: index, mutations: frameMutations, rendered: fc.boolean() });
  const tally = fuzz(inputs, ({ session, stranger, mutations, rendered }) => {
    const frames = mutateFrames(pick(sessions, session), mutations, pick(sessions, stranger));
    const report = checkSoundly(rendered, (observer) => {
      const engine = new Engine({ config, observer, sites: new Sites(), control });
      new FrameReader(engine, control).take(joinFrames(frames));
      return engine.report();
    });
    return fateOf(report);
  });
  // Mutations get past the decoder too.
  expect(Object.keys(tally)).toEqual(expect.arrayContaining(["findings", "incomplete"]));
});
