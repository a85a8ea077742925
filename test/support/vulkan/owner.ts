import { commands } from "../generated/layouts.ts";
import type { Operand, Variable } from "../script/assembler.ts";
import type { Fields } from "../script/encoder.ts";
import type { Block } from "../script/script.ts";
import type { Program, Returned } from "./program.ts";

/** `parameters`, with `handle` as the command's first if that is called `name` and was not given. */
export function withFirst(command: string, name: string, handle: Variable, parameters: Fields): Fields {
  return commands[command]?.parameters[0]?.name === name ? { [name]: handle, ...parameters } : parameters;
}

/** An instance or a device: it remembers how to destroy what it created, so that a program is tidy by default. */
export abstract class Owner {
  readonly program: Program;
  private readonly destructors = new Map<Operand, Block>();

  constructor(program: Program) {
    this.program = program;
  }

  abstract call(name: string, parameters?: Fields): Returned;

  /** Calls vkCreate`kind`, and remembers that vkDestroy`kind` takes the object as `parameter`. */
  create(kind: string, parameter: string, pCreateInfo: Fields, pAllocator?: Fields): Variable {
    const { output } = this.call(`vkCreate${kind}`, { pCreateInfo, pAllocator });
    return this.own(output, () => this.call(`vkDestroy${kind}`, { [parameter]: output, pAllocator }));
  }

  own(object: Variable, destructor: Block): Variable {
    this.destructors.set(object, destructor);
    return object;
  }

  /** Leaves the objects out of the final clean-up. */
  disown(...objects: Operand[]): void {
    for (const object of objects) this.destructors.delete(object);
  }

  destroy(...objects: Operand[]): void {
    for (const object of objects) {
      const destructor = this.destructors.get(object);
      if (!destructor) throw new Error("that object is destroyed already, or has another owner");
      this.disown(object);
      destructor();
    }
  }

  protected destroyAll(): void {
    this.destroy(...[...this.destructors.keys()].reverse());
  }
}
