/** Writes the script format that test/support/apps/script/script.h describes. It knows nothing of Vulkan. */

/** Eight bytes of the running program's memory. As an operand it stands for their value. */
export class Variable {
  readonly offset: number;
  constructor(offset: number) {
    this.offset = offset;
  }
  get address(): Address {
    return new Address(this.offset);
  }
}

/** A pointer into the running program's memory. */
export class Address {
  readonly offset: number;
  constructor(offset: number) {
    this.offset = offset;
  }
  plus(bytes: number): Address {
    return new Address(this.offset + bytes);
  }
}

/** A pointer to one of the functions in test/support/apps/script/callbacks.cpp. */
export class Callback {
  readonly name: string;
  constructor(name: "debugUtils" | "debugReport" | "allocate" | "reallocate" | "free") {
    this.name = name;
  }
}

export type Operand = number | bigint | Variable | Address | Callback;

interface Instruction {
  operation: string;
  result: Variable;
  blockLength: number;
  operands: Operand[];
}

const WORD = 8;

export function isOperand(value: unknown): value is Operand {
  return isNumber(value) || value instanceof Variable || value instanceof Address || value instanceof Callback;
}

function isNumber(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

function formatOperand(operand: Operand): string {
  if (operand instanceof Variable) return `*${operand.offset}`;
  if (operand instanceof Address) return `&${operand.offset}`;
  if (operand instanceof Callback) return `@${operand.name}`;
  return `#${BigInt.asUintN(64, BigInt(operand))}`;
}

export class Assembler {
  private memory = Buffer.alloc(4096);
  private size = 0;
  private readonly instructions: Instruction[] = [];
  private readonly unusedResult = this.variable();

  /** Zeroed memory. Even an empty allocation has an address of its own. */
  allocate(size: number): Address {
    const address = new Address(this.size);
    this.size += Math.max(1, Math.ceil(size / WORD)) * WORD;
    if (this.size > this.memory.length) this.memory = Buffer.concat([this.memory], 2 * this.size);
    return address;
  }

  variable(): Variable {
    return new Variable(this.allocate(WORD).offset);
  }

  bytes(bytes: Uint8Array): Address {
    const address = this.allocate(bytes.length);
    this.memory.set(bytes, address.offset);
    return address;
  }

  text(text: string, encoding: "utf8" | "utf16le" = "utf8"): Address {
    return this.bytes(Buffer.from(`${text}\0`, encoding));
  }

  /** A number goes into the initial memory. Anything else is known only when the program gets here. */
  write(address: Address, value: Operand, size = WORD): void {
    if (!isNumber(value)) {
      this.store(address, value, size);
      return;
    }
    const word = Buffer.alloc(WORD);
    word.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
    word.copy(this.memory, address.offset, 0, size);
  }

  store(address: Address, value: Operand, size = WORD): void {
    const operands = [address, value, size];
    this.instructions.push({ operation: "store", result: this.unusedResult, blockLength: 0, operands });
  }

  /** Appends an instruction, and as its block whatever `block` appends. Returns the instruction's result. */
  emit(operation: string, operands: Operand[] = [], block?: (result: Variable) => void): Variable {
    const instruction = { operation, result: this.variable(), blockLength: 0, operands };
    const start = this.instructions.push(instruction);
    block?.(instruction.result);
    instruction.blockLength = this.instructions.length - start;
    return instruction.result;
  }

  /** For a block that runs in fresh memory: the operands are the addresses of the older variables that it reads. */
  emitWithCaptures(operation: string, block: () => void): Variable {
    const captures: Operand[] = [];
    return this.emit(operation, captures, (result) => {
      const start = this.instructions.length;
      block();
      const read = this.instructions.slice(start).flatMap((instruction) => instruction.operands);
      const older = read
        .filter((operand) => operand instanceof Variable)
        .filter(({ offset }) => offset < result.offset);
      for (const variable of new Set(older)) captures.push(variable.address);
    });
  }

  toString(): string {
    const lines = this.instructions.map(({ operation, result, blockLength, operands }) =>
      [operation, result.offset, blockLength, ...operands.map(formatOperand)].join(" "),
    );
    return `${[this.memory.toString("hex", 0, this.size), ...lines].join("\n")}\n`;
  }
}
