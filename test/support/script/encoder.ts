/** Lays a Vulkan call's arguments out in a script's memory. It checks names, never values: mistakes are the point. */
import { commands, type Field, type Layout, structs } from "../generated/layouts.ts";
import { type Address, type Assembler, isOperand, type Operand, type Variable } from "./assembler.ts";

/**
 * An operand stands for itself, also where a pointer goes. Otherwise an array, a struct's fields or a string is laid
 * out and pointed to. What is left out is zero, except `sType`, array counts and outputs, which are filled in.
 */
export type Value = Operand | boolean | string | undefined | readonly Value[] | Fields;

/** A `pNext` is given as `{ VkFirst: fields, VkSecond: fields }`, or as an array of such to repeat a struct. */
export interface Fields {
  readonly [name: string]: Value;
}

/** As the `pNext` of a chain's last struct, leads back to the first. */
export const LOOP = "loop";

/** Replacements by field path, written as a finding's location is: `pSubmits[0].pNext<VkProtectedSubmitInfo>.sType`. */
export class Tampering {
  readonly unused: Set<string>;
  private readonly changes: Fields;

  constructor(changes: Fields = {}) {
    this.changes = changes;
    this.unused = new Set(Object.keys(changes));
  }

  apply(path: string, value: Value): Value {
    return this.unused.delete(path) ? this.changes[path] : value;
  }
}

export function layoutOf(type: string): Layout {
  const layout = structs[type];
  if (!layout) throw new Error(`${type} is not declared: add it to scripts/generator/selection.ts`);
  return layout;
}

function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

function asFields(value: Value, path: string): Fields {
  if (typeof value !== "object" || isOperand(value) || isList(value))
    throw new Error(`${path} needs a struct's fields`);
  return value;
}

function withCounts(members: readonly Field[], given: Fields, owner: string): Fields {
  const unknown = Object.keys(given).find((name) => !members.some((member) => member.name === name));
  if (unknown) throw new Error(`${owner} has no ${unknown}`);
  const fields = { ...given };
  for (const { name, length } of members) {
    const value = given[name];
    if (length && isList(value)) fields[length] ??= value.length;
  }
  return fields;
}

export class Encoder {
  private readonly assembler: Assembler;
  private readonly tampering: Tampering;

  constructor(assembler: Assembler, tampering = new Tampering()) {
    this.assembler = assembler;
    this.tampering = tampering;
  }

  /** Returns the arguments in order, and the first eight bytes of the output, if the last parameter is one. */
  call(name: string, given: Fields): { operands: Operand[]; output: Variable } {
    const parameters = commands[name]?.parameters;
    if (!parameters) throw new Error(`${name} is not declared: add it to scripts/generator/selection.ts`);
    const fields = { ...withCounts(parameters, given, name) };
    const output = this.assembler.variable();
    const last = parameters.at(-1);
    if (last && last.pointers > 0 && !last.isConst && fields[last.name] === undefined) {
      if (last.elementSize > 8) throw new Error(`${name} needs memory for ${last.name}: see Program.struct()`);
      fields[last.name] = output.address;
    }
    return { operands: parameters.map((each) => this.operand(each, fields[each.name], each.name)), output };
  }

  struct(type: string, fields: Fields, prefix = ""): Address {
    const address = this.assembler.allocate(layoutOf(type).size);
    this.fill(address, type, fields, prefix);
    return address;
  }

  private fill(address: Address, type: string, given: Fields, prefix: string): void {
    const { members, sType } = layoutOf(type);
    const fields = withCounts(members, given, type);
    for (const member of members) {
      const value = fields[member.name] ?? (member.name === "sType" ? sType : undefined);
      const at = address.plus(member.offset);
      if (member.extent && isList(value)) this.elements(at, member, value, prefix + member.name);
      else this.place(at, member, value, prefix + member.name);
    }
  }

  private place(at: Address, field: Field, value: Value, path: string): void {
    if (field.category !== "struct" || field.pointers > 0) {
      this.assembler.write(at, this.operand(field, value, path), field.pointers > 0 ? 8 : field.elementSize);
    } else if (value !== undefined) {
      this.fill(at, field.type, asFields(value, path), `${path}.`);
    }
  }

  private elements(start: Address, element: Field, values: readonly Value[], path: string): void {
    const stride = element.pointers > 0 ? 8 : element.elementSize;
    for (const [i, value] of values.entries()) this.place(start.plus(i * stride), element, value, `${path}[${i}]`);
  }

  private operand(field: Field, given: Value, path: string): Operand {
    const value = this.tampering.apply(path, given) ?? 0;
    if (isOperand(value)) return value;
    if (typeof value === "boolean") return Number(value);
    if (typeof value === "string") return this.assembler.text(value, field.type === "LPCWSTR" ? "utf16le" : "utf8");
    if (field.name === "pNext") return this.chain(value, path);
    if (field.pointers === 0) throw new Error(`${path} is not a pointer`);
    if (!isList(value)) return this.struct(field.type, value, `${path}->`);
    if (value.length === 0) return 0;
    const element = { ...field, pointers: field.pointers - 1 };
    const array = this.assembler.allocate(value.length * (element.pointers > 0 ? 8 : element.elementSize));
    this.elements(array, element, value, path);
    return array;
  }

  private chain(value: Fields | readonly Value[], path: string): Operand {
    const links = (isList(value) ? value : [value])
      .flatMap((group) => Object.entries(asFields(group ?? {}, path)))
      .filter(([, fields]) => fields !== undefined)
      .map(([type, fields]) => ({ type, fields, address: this.assembler.allocate(layoutOf(type).size) }));
    const head = links[0]?.address ?? 0;
    for (const [i, { type, fields, address }] of links.entries()) {
      const { pNext, ...own } = asFields(fields, path);
      const next = pNext === LOOP ? head : (links[i + 1]?.address ?? pNext);
      this.fill(address, type, { ...own, pNext: next }, `${path}<${type}>.`);
    }
    return head;
  }
}
