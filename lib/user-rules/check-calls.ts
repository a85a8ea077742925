/** Runs rules over calls that are written out by hand, with no driver. */
import { structTypes } from "../capture/names.ts";
import type { CommandName, CommandType } from "../core/call.ts";
import type { Process } from "../core/process.ts";
import { Sites } from "../engine/call-sites.ts";
import { Engine } from "../engine/engine.ts";
import { decodeChained, recordTypes, type WireReader } from "../generated/decoders.ts";
import type { ChainEntry, CommandArguments, U64 } from "../generated/types.ts";
import type { Rule } from "../judge/rule.ts";
import type { Finding } from "../report/finding.ts";
import { vetRule } from "./vet.ts";

type DeepPartial<T> = T extends readonly (infer Element)[]
  ? readonly DeepPartial<Element>[]
  : T extends object
    ? { [Key in keyof T]?: DeepPartial<T[Key]> }
    : T;

/**
 * Members that are left out are zero or null, and counts follow from their arrays. A chained struct needs its `name`.
 * Device 1 exists, with every feature, and is the default. So do its queues 2, the default, and 3.
 */
export type SyntheticCall = {
  [Name in CommandName]: {
    function: Name;
    arguments: DeepPartial<CommandArguments[Name]>;
    /** A VkResult. The default is VK_SUCCESS. */
    result?: number;
    /** The handles that the call creates, or the value that it reads. */
    output?: readonly U64[];
  };
}[CommandName];

/** Decoding from this gives a struct in which every pointer leads to one element, and every number is `number`. */
function uniformReader(number: number): WireReader {
  const scalar = (): number => number;
  const none = (): null => null;
  const empty = (): never[] => [];
  return {
    u32: scalar,
    i32: scalar,
    u64: scalar,
    pointer: () => true,
    length: () => 1,
    u32s: empty,
    i32s: empty,
    u64s: empty,
    bytes: none,
    string: none,
    wideString: none,
    strings: empty,
    chain: empty,
  };
}

const ZEROS = uniformReader(0);

function chainedTemplate(name: unknown): ChainEntry {
  const [sType] = [...structTypes()].find(([, each]) => each === name) ?? [];
  if (sType === undefined)
    throw new Error(`A pNext entry needs the name of a struct, but has ${JSON.stringify(name)}.`);
  return decodeChained(ZEROS, sType) ?? { name: "opaque", sType };
}

function complete(template: unknown, given: unknown): unknown {
  if (given === null || typeof given !== "object")
    return typeof given === "bigint" && given <= Number.MAX_SAFE_INTEGER ? Number(given) : given;
  if (Array.isArray(given)) return given.map((element) => complete((template as unknown[] | undefined)?.[0], element));
  const members = given as Record<string, unknown>;
  const entries = Object.entries(template ?? chainedTemplate(members.name));
  return Object.fromEntries(
    entries.map(([key, blank], i) => {
      if (template === undefined && (key === "name" || key === "sType")) return [key, blank];
      if (members[key] !== undefined) return [key, complete(blank, members[key])];
      const array = key.endsWith("Count") ? members[entries[i + 1]?.[0] ?? ""] : undefined;
      if (Array.isArray(array)) return [key, array.length];
      return [key, typeof blank === "object" && key !== "pNext" ? null : blank];
    }),
  );
}

function setUp(): SyntheticCall[] {
  const features = [...structTypes()].flatMap(
    ([sType, name]) => (name.includes("Features") && decodeChained(uniformReader(1), sType)) || [],
  );
  return [
    {
      function: "vkCreateDevice",
      arguments: { pCreateInfo: { pNext: features, pQueueCreateInfos: [{ queueCount: 2 }] } },
      output: [1],
    },
    { function: "vkGetDeviceQueue", arguments: {}, output: [2] },
    { function: "vkGetDeviceQueue", arguments: { queueIndex: 1 }, output: [3] },
  ];
}

const PROCESS_INFO = {
  pid: 1,
  executable: "",
  directory: ".",
  variableCount: 0,
  variables: [],
  settingsPath: null,
  settingsSize: 0,
  settingsFile: null,
  hasConsole: 1,
};

/** A process with device 1, under a checker of its own that has `rules` and no others. */
export class SyntheticProcess {
  readonly process: Process;
  private readonly engine: Engine;
  private calls = 0;

  constructor(rules: readonly Rule[]) {
    const config = { hangTimeout: Number.POSITIVE_INFINITY, onHang: "report", ignore: [], rules } as const;
    this.engine = new Engine({ config, observer: {}, sites: new Sites(), onlyUserRules: true });
    this.process = this.engine.attach(1, PROCESS_INFO);
    for (const call of setUp()) this.call(call);
  }

  /** Gives what makes the call return. */
  begin(call: SyntheticCall, threadId = 1): () => void {
    const type = recordTypes.find((each) => each.kind === "command" && each.function === call.function) as
      | CommandType
      | undefined;
    if (type === undefined) throw new Error(`${call.function} is not a command that the layer captures.`);
    const args = complete(type.decode(ZEROS), { device: 1, queue: 2, ...call.arguments });
    const thread = this.process.thread(threadId);
    // Each call has a site of its own, so that none is folded into another.
    this.engine.begin(thread, type, ++this.calls, args as CommandArguments[CommandName]);
    return () => {
      if (thread.call) this.engine.end(thread.call, call.result ?? 0, call.output);
    };
  }

  call(call: SyntheticCall): void {
    this.begin(call)();
  }

  /** Throws what a rule has thrown. */
  findings(): Finding[] {
    const { findings, reasons } = this.engine.report();
    if (reasons.length > 0) throw new Error(reasons.join("\n"));
    return findings;
  }
}

/** What `rules`, and no others, find in `calls`. Throws what a rule throws. */
export function checkCalls(calls: readonly SyntheticCall[], rules: readonly Rule[]): Finding[] {
  const process = new SyntheticProcess(rules.map(vetRule));
  for (const call of calls) process.call(call);
  return process.findings();
}
