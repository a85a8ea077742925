import { expect, test } from "vitest";
import { need } from "../need.ts";

const teapot = need("a teapot", undefined);

test("is never listed", () => expect(teapot).toBeDefined());
