import { expect, test } from "vitest";
import { nearest } from "../../../lib/common/suggest.ts";

test.each([
  ["blokc", "block"],
  ["STREAM", "stream"],
  ["mesage_id_filtre", "message_id_filter"],
  ["filter", "message_id_filter"],
  ["banana", undefined],
  ["x", undefined],
])("the nearest to %s is %s", (word, expected) => {
  expect(nearest(word, ["on", "block", "stream", "message_id_filter"])).toBe(expected);
});
