/** Reads vk.xml, and files written like it, into plain data. */

import { DOMParser, type Element } from "@xmldom/xmldom";

/** A struct's member or a command's parameter. */
export interface Member {
  name: string;
  type: string;
  /** The C declaration, without the semicolon. */
  declaration: string;
  pointers: number;
  isConst: boolean;
  /** The size of an array that is stored in place. */
  extent?: number;
  /** The expression that counts the elements behind a pointer. */
  length?: string;
  optional: boolean;
  elementsOptional: boolean;
  /** `true`, `maybe`, or the path of the member that is externally synchronized. */
  externsync?: string;
}

export interface Struct {
  name: string;
  union: boolean;
  members: Member[];
  sType?: string;
  extends: string[];
  repeatable: boolean;
}

export interface Signature {
  name: string;
  returns: string;
  parameters: Member[];
  /** A call of an API other than Vulkan. */
  isOtherCall: boolean;
  /** Phrases for the externally synchronized objects that no parameter names. */
  impliedExternsync: string[];
}

export interface Enum {
  bits: 32 | 64;
  isBitmask: boolean;
  values: Map<string, bigint>;
}

export interface Format {
  /** Of a block, which is one texel unless the format is compressed or subsampled. */
  bytes: number;
  block: number[];
  depthBits: number;
  hasStencil: boolean;
  planes: { format: string; divisors: number[] }[];
}

export type TypeInfo =
  | { category: "struct"; struct: Struct }
  | { category: "enum"; enum: Enum }
  | { category: "bitmask"; base: string; flagBits?: string }
  | { category: "handle" }
  | { category: "funcpointer"; signature: Signature };

export interface Registry {
  types: Map<string, TypeInfo>;
  commands: Map<string, Signature>;
  /** Other names of types, commands and enum values. */
  aliases: Map<string, string>;
  /** The limits and sentinels, as C expressions. */
  constants: Map<string, string>;
  extensions: { macro: string; name: string }[];
  /** The latest core version, such as `1.4`. */
  version: string;
  /** For each pipeline stage that needs a kind of queue, the queue flags that support it. */
  stageQueues: Map<string, string[]>;
  formats: Map<string, Format>;
}

const EXTENSION_BASE = 1_000_000_000n;
const EXTENSION_BLOCK = 1000n;

function attribute(element: Element, name: string): string | undefined {
  return element.getAttribute(name) || undefined;
}

function list(element: Element, name: string): string[] {
  return attribute(element, name)?.split(",") ?? [];
}

/** The children with this tag, less the variants of them that only another API declares. */
function children(parent: Element, tag: string): Element[] {
  return ([...parent.childNodes] as Element[]).filter(
    (node) =>
      node.nodeName === tag &&
      (tag === "feature" || tag === "require" || (attribute(node, "api") ?? "vulkan").split(",").includes("vulkan")),
  );
}

function childText(parent: Element, tag: string): string {
  return children(parent, tag)[0]?.textContent ?? "";
}

function readMember(element: Element, registry: Registry): Member {
  const declaration = [...element.childNodes]
    .filter((node) => node.nodeName !== "comment")
    .map((node) => node.textContent)
    .join("")
    .replace(/\s+/g, " ")
    .trim();
  const extent = /\[(\w+)\]/.exec(declaration)?.[1];
  const [optional, elementsOptional] = list(element, "optional");
  return {
    name: childText(element, "name"),
    type: childText(element, "type"),
    declaration,
    pointers: declaration.split("*").length - 1,
    isConst: declaration.startsWith("const"),
    extent: extent === undefined ? undefined : Number(registry.constants.get(extent) ?? extent),
    length: list(element, "len").find((length) => length !== "null-terminated"),
    optional: optional === "true",
    elementsOptional: elementsOptional === "true",
    externsync: attribute(element, "externsync"),
  };
}

function readSignature(element: Element, registry: Registry): Signature {
  const [proto] = children(element, "proto").map((node) => readMember(node, registry));
  if (!proto) throw new Error(`A <${element.nodeName}> in the registry has no <proto>.`);
  return {
    name: proto.name,
    returns: proto.declaration.slice(0, -proto.name.length).trim(),
    parameters: children(element, "param").map((node) => readMember(node, registry)),
    isOtherCall: attribute(element, "kind") === "call",
    impliedExternsync: children(element, "implicitexternsyncparams")
      .flatMap((node) => children(node, "param"))
      .map((node) => node.textContent ?? ""),
  };
}

function readType(element: Element, registry: Registry): void {
  const name = attribute(element, "name") ?? childText(element, "name");
  const category = attribute(element, "category");
  const alias = attribute(element, "alias");
  if (alias) {
    registry.aliases.set(name, alias);
  } else if (category === "struct" || category === "union") {
    const members = children(element, "member");
    const struct: Struct = {
      name,
      union: category === "union",
      members: members.map((member) => readMember(member, registry)),
      sType: members[0] && attribute(members[0], "values"),
      extends: list(element, "structextends"),
      repeatable: attribute(element, "allowduplicate") === "true",
    };
    registry.types.set(name, { category: "struct", struct });
  } else if (category === "bitmask") {
    const flagBits = attribute(element, "requires") ?? attribute(element, "bitvalues");
    registry.types.set(name, { category, base: childText(element, "type"), flagBits });
  } else if (category === "handle") {
    registry.types.set(name, { category });
  } else if (category === "funcpointer") {
    const signature = readSignature(element, registry);
    registry.types.set(signature.name, { category, signature });
  }
}

function readEnumValue(element: Element, target: Enum, registry: Registry, extension?: string): void {
  const name = attribute(element, "name") ?? "";
  const [alias, value, bit, offset] = ["alias", "value", "bitpos", "offset"].map((key) => attribute(element, key));
  if (alias) registry.aliases.set(name, alias);
  else if (value) target.values.set(name, BigInt(value));
  else if (bit) target.values.set(name, 1n << BigInt(bit));
  else if (offset) {
    const block = BigInt(attribute(element, "extnumber") ?? extension ?? "") - 1n;
    const magnitude = EXTENSION_BASE + block * EXTENSION_BLOCK + BigInt(offset);
    target.values.set(name, attribute(element, "dir") === "-" ? -magnitude : magnitude);
  }
}

function readEnums(element: Element, registry: Registry): void {
  const kind = attribute(element, "type");
  if (kind === "constants") {
    for (const constant of children(element, "enum")) {
      const value = attribute(constant, "value");
      if (value) registry.constants.set(attribute(constant, "name") ?? "", value);
    }
    return;
  }
  const bits = attribute(element, "bitwidth") === "64" ? 64 : 32;
  const target: Enum = { bits, isBitmask: kind === "bitmask", values: new Map() };
  for (const value of children(element, "enum")) readEnumValue(value, target, registry);
  registry.types.set(attribute(element, "name") ?? "", { category: "enum", enum: target });
}

/** Adds the enum values that a core version or an extension brings. */
function readRequirements(element: Element, registry: Registry): void {
  for (const value of children(element, "require").flatMap((block) => children(block, "enum"))) {
    const target = registry.types.get(attribute(value, "extends") ?? "");
    const macro = attribute(value, "name") ?? "";
    if (target?.category === "enum") readEnumValue(value, target.enum, registry, attribute(element, "number"));
    else if (macro.endsWith("_EXTENSION_NAME") && attribute(value, "value")) {
      registry.extensions.push({ macro, name: attribute(element, "name") ?? "" });
    }
  }
}

function readFormat(element: Element): Format {
  const bitsOf = (name: string): number =>
    Number(
      children(element, "component")
        .find((each) => attribute(each, "name") === name)
        ?.getAttribute("bits") ?? 0,
    );
  return {
    bytes: Number(attribute(element, "blockSize")),
    block: (attribute(element, "blockExtent") ?? "1,1,1").split(",").map(Number),
    depthBits: bitsOf("D"),
    hasStencil: bitsOf("S") > 0,
    planes: children(element, "plane").map((plane) => ({
      format: attribute(plane, "compatible") ?? "",
      divisors: ["widthDivisor", "heightDivisor"].map((name) => Number(attribute(plane, name))),
    })),
  };
}

export function readRegistry(documents: string[]): Registry {
  const registry: Registry = {
    types: new Map(),
    commands: new Map(),
    aliases: new Map(),
    constants: new Map(),
    extensions: [],
    version: "",
    stageQueues: new Map(),
    formats: new Map(),
  };
  for (const text of documents) {
    const root = new DOMParser().parseFromString(text, "text/xml").documentElement as Element;
    const within = (group: string, tag: string): Element[] => children(root, group).flatMap((g) => children(g, tag));
    for (const enums of children(root, "enums")) readEnums(enums, registry);
    for (const type of within("types", "type")) readType(type, registry);
    for (const command of within("commands", "command")) {
      const alias = attribute(command, "alias");
      if (alias) registry.aliases.set(attribute(command, "name") ?? "", alias);
      else {
        const signature = readSignature(command, registry);
        registry.commands.set(signature.name, signature);
      }
    }
    const extensions = within("extensions", "extension").filter((e) => attribute(e, "supported") !== "disabled");
    for (const source of [...children(root, "feature"), ...extensions]) readRequirements(source, registry);
    for (const format of within("formats", "format"))
      registry.formats.set(attribute(format, "name") ?? "", readFormat(format));
    const core = children(root, "feature").filter((feature) => list(feature, "api").includes("vulkan"));
    registry.version =
      core
        .map((feature) => attribute(feature, "number"))
        .sort()
        .at(-1) ?? registry.version;
    for (const stage of within("sync", "syncstage")) {
      const [support] = children(stage, "syncsupport");
      if (support) registry.stageQueues.set(attribute(stage, "name") ?? "", list(support, "queues"));
    }
  }
  return registry;
}

export function canonical(registry: Registry, name: string): string {
  const alias = registry.aliases.get(name);
  return alias === undefined ? name : canonical(registry, alias);
}

export function typeOf(registry: Registry, name: string): TypeInfo | undefined {
  return registry.types.get(canonical(registry, name));
}

export function structOf(registry: Registry, name: string): Struct {
  const type = typeOf(registry, name);
  if (type?.category !== "struct") throw new Error(`${name} is not a struct in the registry.`);
  return type.struct;
}

export function enumOf(registry: Registry, name: string): Enum {
  const type = typeOf(registry, name);
  if (type?.category !== "enum") throw new Error(`${name} is not an enum in the registry.`);
  return type.enum;
}

export function commandOf(registry: Registry, name: string): Signature {
  const command = registry.commands.get(canonical(registry, name));
  if (!command) throw new Error(`${name} is not a command in the registry.`);
  return command;
}

export function structureType(registry: Registry, struct: Struct): bigint | undefined {
  if (struct.sType === undefined) return undefined;
  return enumOf(registry, "VkStructureType").values.get(canonical(registry, struct.sType));
}
