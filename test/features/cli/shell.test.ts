import { expect, test } from "vitest";
import { assignments } from "../../../lib/cli/shell.ts";

const VALUE = "a b'c$d%e’&";

test.each([
  ["sh", "export V='a b'\\''c$d%e’&'"],
  ["powershell", "$env:V = 'a b''c$d%e’’&'"],
  ["cmd", `set "V=a b'c$d%%e’&"`],
] as const)("a value stays text in %s", (shell, expected) => {
  expect(assignments({ V: VALUE }, shell)).toEqual([expected]);
});
