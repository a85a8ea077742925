/** A user's project outside the checkout, in a path with spaces, that has the package installed. */
import { execFileSync } from "node:child_process";
import { homedir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { packageRoot } from "../../lib/install/paths.ts";
import { BACKWARD, faulty } from "../features/cli/programs.ts";
import { type Command, Sandbox } from "../features/cli/sandbox.ts";

/** Runs `npm pack`, and returns the tarball's path. */
export function pack(folder: string): string {
  const args = ["pack", "--json", "--pack-destination", folder];
  const listing = execFileSync("npm", args, { cwd: packageRoot, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 26 });
  return join(folder, JSON.parse(listing)[0].filename);
}

export class Project extends Sandbox {
  readonly installed = this.path("node_modules/vk-interlock");

  constructor(root?: string) {
    super({ driver: "lavapipe" }, root);
    for (const name of Object.keys(this.env)) {
      if (/^npm_(package|lifecycle|config_(local_)?prefix|command)/i.test(name)) delete this.env[name];
    }
    this.env.PATH = this.env.PATH?.split(":")
      .filter((folder) => !folder.startsWith(packageRoot))
      .join(":");
    this.command = this.path("node_modules/.bin/vk-interlock");
    this.write("package.json", '{ "private": true, "type": "module" }');
  }

  /** Runs `command`, which has to succeed, and returns all that it printed. */
  async must(command: Command, env?: NodeJS.ProcessEnv): Promise<string> {
    const { status, stdout, stderr } = await this.exec(command, { env });
    expect(status, `${command.join(" ")}\n${stdout}${stderr}`).toBe(0);
    return stdout + stderr;
  }

  async install(...args: string[]): Promise<void> {
    // npm's settings and cache are in the real home.
    const env = { HOME: homedir(), TMPDIR: this.root };
    await this.must(["npm", "install", "--save-dev", "--prefer-offline", "--no-audit", "--no-fund", ...args], env);
  }

  /** Asserts that a fault is caught through `run`, and through VK_INSTANCE_LAYERS alone. */
  async expectToCatchFault(): Promise<void> {
    const program = this.program(faulty);
    const caught = expect.stringContaining(`Validation Error: [ ${BACKWARD} ]`);
    expect(await this.exec(["npx", "--no", "vk-interlock", "run", "--", ...program])).toMatchObject({
      status: 1,
      stderr: caught,
    });
    await this.must([this.command, "register"]);
    expect(await this.must(program, { VK_INSTANCE_LAYERS: "VK_LAYER_INTERLOCK_validation" })).toEqual(caught);
    await this.must([this.command, "unregister"]);
  }
}
