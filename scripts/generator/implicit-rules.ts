/**
 * Writes the walk over a call's arguments. On its way it checks the implicit rules that are in scope, and hands
 * each struct to the rules that asked for it.
 */

import { propertyOf } from "./decoders.ts";
import { enumNameOf } from "./enums.ts";
import { canonical, enumOf, type Registry, structureType, typeOf } from "./registry.ts";
import { distinctRecords, type Field, type Wire } from "./wire.ts";

const VISITOR = `export type Base = T.Structs[keyof T.Structs];

export interface ChainRules {
  readonly id: string;
  readonly uniqueId: string | undefined;
  readonly allowed: readonly number[];
  readonly repeatable: readonly number[];
}

export interface HandleRules {
  readonly id: string;
  /** The rule that a handle of another device breaks. */
  readonly parentId: string;
  readonly field: string;
  readonly type: HandleType;
}

/** An index of -1 means that the field is not an array. */
export interface Visitor {
  /** Steps into a member, given as an index of \`steps\`. */
  enter(step: number, index: number): void;
  leave(): void;
  /** Indexed as \`walkedStructs\`: whether any rule asked for that struct. */
  readonly wanted: readonly boolean[];
  /** \`base\` is the struct whose chain holds \`value\`. */
  visit(struct: number, value: object, base?: Base): void;
  // Quick tests that spare a handle the closer look of \`handle\`.
  hasDevice(): boolean;
  isSemaphore(handle: T.U64): boolean;
  isFence(handle: T.U64): boolean;
  isCommandBuffer(handle: T.U64): boolean;
  chain(rules: ChainRules, chain: readonly T.ChainEntry[]): void;
  handle(rules: HandleRules, index: number, handle: T.U64): void;
  enumValue(id: string, field: string, type: EnumName, value: number): void;
  flags(id: string, field: string, index: number, type: EnumName, value: T.U64): void;
  wrongStructureType(id: string, actual: number, expected: string): void;
  badPointer(id: string, field: string, pointer: null | undefined, count?: number): void;
  mustBe(id: string, field: string, requirement: "zero" | "positive" | "null" | "non-null", value: T.U64): void;
}
`;

/** What an implicit rule demands, which picks its summary and its fix. */
type Demand =
  | "sType"
  | "chain"
  | "unique"
  | "pointer"
  | "handle"
  | "parent"
  | "enum"
  | "flags"
  | "zero"
  | "positive"
  | "null"
  | "non-null";

/** The test by which a handle of a much-used type passes at once. */
function quickTest(type: string, handle: string): string | undefined {
  if (type === "VkQueue" || type === "VkDevice") return "v.hasDevice()";
  return ["VkSemaphore", "VkFence", "VkCommandBuffer"].includes(type) ? `v.is${type.slice(2)}(${handle})` : undefined;
}

class Writer {
  readonly tables: string[] = [];
  readonly steps: string[] = [];
  readonly demands = new Map<string, Demand>();
  readonly handleTypes = new Set<string>();
  readonly registry: Registry;
  readonly wire: Wire;
  readonly scope: ReadonlySet<string>;

  constructor(registry: Registry, wire: Wire, scope: ReadonlySet<string>) {
    this.registry = registry;
    this.wire = wire;
    this.scope = scope;
  }

  /** The quoted id of a rule, if it is in scope. */
  rule(owner: string, suffix: string, demand: Demand): string | undefined {
    const id = `VUID-${owner}-${suffix}`;
    if (!this.scope.has(id)) return undefined;
    if (!this.demands.has(id)) this.demands.set(id, demand);
    return `"${id}"`;
  }

  table(type: string, value: string): string {
    const name = `rules${this.tables.length}`;
    this.tables.push(`const ${name}: ${type} = ${value};`);
    return name;
  }

  /** Calls the walk of `struct`, which is the member `field`. */
  descend(struct: string, args: string, field: string, index: string, separator: "->" | "."): string {
    const step = `["${field}", "${separator}"]`;
    if (!this.steps.includes(step)) this.steps.push(step);
    return `v.enter(${this.steps.indexOf(step)}, ${index}); ${struct}(v, ${args}); v.leave();`;
  }

  chain(owner: string): string[] {
    const extensions = [...this.registry.types.values()].flatMap((type) =>
      type.category === "struct" && type.struct.extends.some((name) => canonical(this.registry, name) === owner)
        ? [type.struct]
        : [],
    );
    const sTypes = (repeatableOnly: boolean): string =>
      extensions
        .flatMap((struct) => (repeatableOnly && !struct.repeatable ? [] : (structureType(this.registry, struct) ?? [])))
        .join(", ");
    const id = this.rule(owner, "pNext-pNext", "chain");
    const uniqueId = id && this.rule(owner, "sType-unique", "unique");
    const table = `{ id: ${id}, uniqueId: ${uniqueId}, allowed: [${sTypes(false)}], repeatable: [${sTypes(true)}] }`;
    const check = id && `v.chain(${this.table("ChainRules", table)}, s.pNext);`;
    const cases = extensions
      .filter(({ name }) => this.wire.structs.has(name))
      .map(({ name }) => `  case "${name}": ${this.descend(name, "e, s", `pNext<${name}>`, "-1", ".")} break;`);
    if (cases.length === 0) return check ? [`if (s.pNext.length !== 0) ${check}`] : [];
    // A chain of one struct that has a case here is in order.
    return [
      ...(check ? [`if (s.pNext.length > 1) ${check}`] : []),
      "for (let i = 0; i < s.pNext.length; i++) { const e = s.pNext[i]!; switch (e.name) {",
      ...cases,
      ...(check ? [`  default: if (s.pNext.length === 1) ${check}`] : []),
      "} }",
    ];
  }

  /** The check of one scalar, alone or as an element. */
  element(owner: string, { member }: Field, value: string, index: string): string | undefined {
    const { name } = member;
    const type = typeOf(this.registry, member.type);
    const enumName = enumNameOf(this.registry, member.type);
    if (type?.category === "handle") {
      const id = this.rule(owner, `${name}-parameter`, "handle");
      if (!id) return undefined;
      const parentId = this.rule(owner, `${name}-parent`, "parent") ?? this.rule(owner, "commonparent", "parent") ?? id;
      const optional = index === "-1" ? member.optional : member.elementsOptional;
      const handleType = canonical(this.registry, member.type);
      this.handleTypes.add(handleType);
      const rules = this.table(
        "HandleRules",
        `{ id: ${id}, parentId: ${parentId}, field: "${name}", type: "${handleType}" }`,
      );
      const quick = quickTest(handleType, value);
      const doubts = [...(optional ? [`${value} !== 0`] : []), ...(quick ? [`!${quick}`] : [])];
      return `${doubts.length > 0 ? `if (${doubts.join(" && ")}) ` : ""}v.handle(${rules}, ${index}, ${value});`;
    }
    if (enumName) {
      const isFlags = type?.category === "bitmask";
      const id = this.rule(owner, `${name}-parameter`, isFlags ? "flags" : "enum");
      if (!id) return undefined;
      if (!isFlags)
        return `${member.optional ? `if (${value} !== 0) ` : ""}v.enumValue(${id}, "${name}", "${enumName}", ${value});`;
      const bits = [...enumOf(this.registry, enumName).values.values()].reduce((all, bit) => all | bit, 0n);
      const doubt = `typeof ${value} !== "number" || (${value} & ${bits & 0x7fff_ffffn}) !== ${value}`;
      return `if (${doubt}) v.flags(${id}, "${name}", ${index}, "${enumName}", ${value});`;
    }
    if (index !== "-1") return undefined;
    const demand = (suffix: string, requirement: Demand, test: string): string | undefined => {
      const id = this.rule(owner, `${name}-${suffix}`, requirement);
      return id && `if (${value} ${test}) v.mustBe(${id}, "${name}", "${requirement}", ${value});`;
    };
    return (
      demand("zerobitmask", "zero", "!== 0") ??
      demand("arraylength", "positive", "=== 0") ??
      demand("parameter", "non-null", "=== 0")
    );
  }

  /** The checks of whatever a pointer leads to. */
  pointee(owner: string, field: Field, value: string): string | undefined {
    const { member, shape } = field;
    const loop = (body: string): string =>
      `for (let i = 0; i < ${value}.length; i++) { const e = ${value}[i]!; ${body} }`;
    if (shape.kind === "structs") return loop(this.descend(shape.struct, "e", member.name, "i", "."));
    if (shape.kind === "struct") {
      const id = this.rule(owner, `${member.name}-null`, "null");
      return id
        ? `v.mustBe(${id}, "${member.name}", "null", 1);`
        : this.descend(shape.struct, value, member.name, "-1", "->");
    }
    const check = shape.kind === "scalars" ? this.element(owner, field, "e", "i") : undefined;
    return check && loop(check);
  }

  field(owner: string, field: Field, inChain: boolean): string[] {
    const { member, shape } = field;
    const value = `s.${propertyOf(field, inChain)}`;
    if (shape.kind === "chain") return this.chain(owner);
    if (member.name === "sType") {
      const { struct } = this.wire.structs.get(owner) ?? {};
      const id = this.rule(owner, "sType-sType", "sType");
      return id && struct
        ? [
            `if (s.sType !== ${structureType(this.registry, struct)}) v.wrongStructureType(${id}, s.sType, "${struct.sType}");`,
          ]
        : [];
    }
    if (shape.kind === "scalar") return [this.element(owner, field, value, "-1") ?? []].flat();
    const inner = this.pointee(owner, field, value);
    const lines = inner ? [`if (${value}) { ${inner} }`] : [];
    const id =
      this.rule(owner, `${member.name}-parameter`, "pointer") ?? this.rule(owner, `${member.name}-null`, "null");
    if (id) {
      const count = member.length && `s.${member.length}`;
      const test = [
        member.optional ? `${value} === undefined` : `!${value}`,
        ...(count ? [`${count} !== 0`] : []),
      ].join(" && ");
      lines.push(`if (${test}) v.badPointer(${id}, "${member.name}", ${value}${count ? `, ${count}` : ""});`);
    }
    return lines;
  }
}

export function implicitRules(registry: Registry, wire: Wire, scope: ReadonlySet<string>): string {
  const writer = new Writer(registry, wire, scope);
  const walk = (name: string, type: string, lines: string[], more = ""): string => {
    const unused = lines.length === 0 ? "_" : "";
    return `function ${name}(${unused}v: Visitor, ${unused}s: ${type}${more}): void {\n${lines.map((line) => `  ${line}\n`).join("")}}`;
  };
  const commands = distinctRecords(wire).filter((record) => record.isCall);
  const commandWalks = commands.map(({ name, fields }) =>
    walk(
      name,
      `T.CommandArguments["${name}"]`,
      fields.flatMap((field) => writer.field(name, field, false)),
    ),
  );
  const structWalks = [...wire.structs.values()].map(({ name, fields, chainedAs }, index) => {
    const inChain = chainedAs !== undefined;
    const checks = fields.flatMap((field) => writer.field(name, field, inChain));
    const visit = `if (v.wanted[${index}] === true) v.visit(${index}, s${inChain ? ", base" : ""});`;
    return `export ${walk(name, `T.${name}`, [...checks, visit], inChain ? ", base?: Base" : "")}`;
  });
  const quoted = (names: Iterable<string>): string[] => [...names].map((name) => `"${name}"`);
  return [
    'import type { enumValues } from "./enums.ts";\nimport type * as T from "./types.ts";\n',
    "export type EnumName = keyof typeof enumValues;",
    `export type HandleType = ${quoted(writer.handleTypes).join(" | ")};\n`,
    VISITOR,
    "/** The members that the walk steps into, each with what follows it in a path. */",
    `export const steps: readonly (readonly [field: string, separator: "->" | "."])[] = [${writer.steps.join(", ")}];\n`,
    ...writer.tables,
    ...structWalks,
    ...commandWalks,
    `\nexport const walkedStructs: readonly (keyof T.Structs)[] = [${quoted(wire.structs.keys()).join(", ")}];\n`,
    "export const walks: { [Name in keyof T.CommandArguments]: (v: Visitor, s: T.CommandArguments[Name]) => void } = {",
    `${commands.map(({ name }) => `  ${name},\n`).join("")}};\n`,
    `export type Demand = ${quoted(new Set(writer.demands.values())).join(" | ")};\n`,
    "/** The implicit rules that the walk checks, and what each demands. */",
    `export const implicitRules: Readonly<Record<string, Demand>> = {\n${[...writer.demands].map(([id, demand]) => `  "${id}": "${demand}",\n`).join("")}};`,
  ].join("\n");
}
