/** `npm run docs:trace-format` writes docs/trace-format-2.txt from the decoders. */
import { writeFileSync } from "node:fs";
import { addedLayoutsText, layoutListPath } from "./trace-layouts.ts";

writeFileSync(layoutListPath(2), addedLayoutsText());
