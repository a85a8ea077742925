import { chromium } from "playwright-core";
import { needChromium } from "../../support/needs/parts.ts";

export function launchChromium() {
  return chromium.launch({ executablePath: needChromium(), args: ["--disable-gpu", "--disable-quic"] });
}
