#!/usr/bin/env node
/** The `vk-interlock` command. Each command's code is loaded when it is chosen. */
import { Command, CommanderError, Option } from "commander";
import { liveOptions } from "../api/trace.ts";
import { nearest } from "../common/suggest.ts";
import { UsageError } from "../common/usage-error.ts";
import { tuneV8 } from "../hosting/v8.ts";
import { packageVersion } from "../install/paths.ts";
import { EXIT_UNCHECKED } from "../session/exit-status.ts";
import { say } from "../session/log.ts";
import { asUsageError, optionNames } from "../session/options.ts";
import { addCheckOptions, checkOptionsOf } from "./flags.ts";
import { defaultShell, shells } from "./shell.ts";

tuneV8();

const program = new Command("vk-interlock")
  .description("Finds synchronization bugs in Vulkan programs.")
  .version(packageVersion())
  .enablePositionalOptions()
  .exitOverride()
  .showHelpAfterError("Add --help to see the usage.")
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "vk-interlock:")) });

const shellOption = (): Option =>
  new Option("--shell <SHELL>", "the syntax to print variables in").choices(shells).default(defaultShell);

const run = program
  .command("run")
  .description("check a command and all its children")
  .usage("[options] -- COMMAND...")
  .argument("[COMMAND...]")
  .passThroughOptions()
  .option("--d3d12", "observe Direct3D 12 too, in the command and its children (Windows)")
  .action(async (words: string[], { d3d12 }: { d3d12?: boolean }) => {
    process.exitCode = await (await import("./commands/run.ts")).runCommand(words, { ...checkOptionsOf(run), d3d12 });
  });
addCheckOptions(run, optionNames);

const watch = program
  .command("watch")
  .description("check programs that are started separately, until Ctrl-C")
  .option("--channel <ADDRESS>", "listen here, and not at this user's usual address")
  .addOption(shellOption())
  .action(async (flags) => {
    process.exitCode = await (await import("./commands/watch.ts")).watch(flags, checkOptionsOf(watch));
  });
addCheckOptions(
  watch,
  optionNames.filter((name) => name !== "linger"),
);

const check = program
  .command("check")
  .description("check a recorded run again, with no driver")
  .argument("<TRACE>", "a file that --record wrote")
  .action(async (trace: string) => {
    const { checkTrace } = await import("../api/trace.ts");
    process.exitCode = (await checkTrace(trace, { ...checkOptionsOf(check), log: true })).exitCode;
  });
addCheckOptions(
  check,
  optionNames.filter((name) => !liveOptions.some((live) => live === name)),
);

const env = program
  .command("env")
  .description("print the variables that turn the layer on, with nothing registered")
  .addOption(shellOption())
  .option("--watch", "send the calls to a running `vk-interlock watch`")
  .option("--channel <ADDRESS>", "send the calls to the checker at this address")
  .action(async (flags) => (await import("./commands/env.ts")).printEnvironment(flags, checkOptionsOf(env)));
addCheckOptions(
  env,
  optionNames.filter((name) => name !== "linger"),
);

program
  .command("register")
  .description("make the layers known to the loader, so that VK_INSTANCE_LAYERS is enough")
  .action(async () => (await import("./commands/register.ts")).registerLayers());

program
  .command("unregister")
  .description("remove what register wrote")
  .action(async () => (await import("./commands/register.ts")).unregisterLayers());

program
  .command("rules")
  .description("list the rules")
  .option("--json", "print them as JSON")
  .action(async (flags) => (await import("./commands/rules.ts")).listRules(flags));

program
  .command("explain")
  .description("describe one rule")
  .argument("<ID>", "a rule's id, the number that ends it, or its MessageID")
  .action(async (id: string) => (await import("./commands/rules.ts")).explainRule(id));

program
  .command("doctor")
  .description("find the loader, drivers and layer, and prove that a known fault is caught")
  .action(async () => {
    process.exitCode = await (await import("./commands/doctor.ts")).doctor();
  });

program
  .command("build")
  .description("build the native code from source, where the prebuilt binaries do not run")
  .action(async () => (await import("./commands/build.ts")).build());

/** `vk-interlock ./app` lacks its `run`. A word that is close to a command is left to the parser, which names that one. */
function refuseBareProgram(words: readonly string[]): void {
  const [first = "", ...rest] = words;
  const names = ["help", ...program.commands.map((command) => command.name())];
  const command = first === "--" ? rest : words;
  if (command.length === 0 || names.includes(first) || (first !== "--" && first.startsWith("-"))) return;
  if (!/[\\/.]/.test(first) && nearest(first, names) !== undefined) return;
  const usage = `vk-interlock run -- ${command[0]}${command.length > 1 ? " …" : ""}`;
  throw new UsageError(`"${command[0]}" is not a command. To check a program, use: ${usage}`);
}

try {
  refuseBareProgram(process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_UNCHECKED;
  } else {
    say(asUsageError(error).message);
    process.exitCode = EXIT_UNCHECKED;
  }
}
