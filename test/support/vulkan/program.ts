import { commands } from "../generated/layouts.ts";
import { type Address, Callback, type Operand, type Variable } from "../script/assembler.ts";
import { Encoder, type Fields, Tampering } from "../script/encoder.ts";
import { type Block, Script } from "../script/script.ts";
import { VK } from "./constants.ts";
import type { Device } from "./device.ts";
import { Instance } from "./instance.ts";
import type { Setup } from "./setup.ts";

export interface Returned {
  result: Variable;
  /** What the command wrote through its last parameter. */
  output: Variable;
}

/** Who is asked for a command's address: the device if there is one, else the instance, else nobody. */
export interface Route {
  instance?: Operand;
  device?: Operand;
  /** Appended to the name that is asked for. */
  suffix?: string;
}

export interface Listener {
  /** Comes back as the `listener` of each message. */
  name?: string;
  /** Answers `VK_TRUE`. */
  skip?: boolean;
  /** Of a messenger, warnings and errors by default; of a debug-report callback, its flags. */
  severities?: number;
  types?: number;
  /** Runs inside the callback. */
  inside?: Block;
}

export class Program extends Script {
  private tampering = new Tampering();

  instance(...setups: Setup[]): Instance {
    return new Instance(this, setups);
  }

  /** A device on an instance of its own. Both are destroyed, with all they hold, at the end of the process's block. */
  device(...setups: Setup[]): Device {
    return this.instance(...setups).device(...setups);
  }

  /** Any declared command, with its parameters by name. */
  call(name: string, parameters: Fields = {}, route: Route = {}): Returned {
    const { operands, output } = new Encoder(this.assembler, this.tampering).call(name, parameters);
    const operation = commands[name]?.returns === "VkResult" ? "callForResult" : "call";
    return { result: this.assembler.emit(operation, [...this.lookUp(name, route), ...operands]), output };
  }

  /** A command's address, or 0. */
  addressOf(name: string, route: Route = {}): Variable {
    return this.assembler.emit("find", this.lookUp(name, route));
  }

  /** Replaces arguments by their path, each in the first call of `body` that has it. Counts stay as they were. */
  tamper<T>(changes: Fields, body: () => T): T {
    const outer = this.tampering;
    this.tampering = new Tampering(changes);
    const result = body();
    const [unused] = this.tampering.unused;
    if (unused) throw new Error(`no call has ${unused}`);
    this.tampering = outer;
    return result;
  }

  struct(type: string, fields: Fields = {}): Address {
    return new Encoder(this.assembler).struct(type, fields);
  }

  /** The fields of a working VkAllocationCallbacks. */
  allocator(): Fields {
    return {
      pfnAllocation: new Callback("allocate"),
      pfnReallocation: new Callback("reallocate"),
      pfnFree: new Callback("free"),
    };
  }

  /** The fields of a VkDebugUtilsMessengerCreateInfoEXT whose messages come back in `outcome.messages`. */
  messengerInfo(listener: Listener = {}): Fields {
    return {
      messageSeverity:
        listener.severities ??
        VK.DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK.DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      messageType:
        listener.types ??
        VK.DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT | VK.DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
      pfnUserCallback: new Callback("debugUtils"),
      pUserData: this.userData(listener),
    };
  }

  /** Likewise for a VkDebugReportCallbackCreateInfoEXT. */
  reportCallbackInfo(listener: Listener = {}): Fields {
    return {
      flags: listener.severities ?? VK.DEBUG_REPORT_WARNING_BIT_EXT | VK.DEBUG_REPORT_ERROR_BIT_EXT,
      pfnCallback: new Callback("debugReport"),
      pUserData: this.userData(listener),
    };
  }

  /** A Listener of test/support/apps/script/callbacks.h. */
  private userData({ name = "", skip = false, inside }: Listener): Address {
    const { assembler } = this;
    const words = [assembler.text(name), Number(skip), inside ? assembler.emit("subroutine", [], inside) : 0];
    const data = assembler.allocate(8 * words.length);
    for (const [i, word] of words.entries()) assembler.write(data.plus(8 * i), word);
    return data;
  }

  private lookUp(name: string, { instance = 0, device = 0, suffix = "" }: Route): Operand[] {
    return [this.assembler.text(name + suffix), instance, device];
  }
}

export type Body = (p: Program) => void;

/** The text of the script that `body` describes. Each of its processes ends itself after `lifetime` seconds. */
export function assemble(body: Body, lifetime = 30): string {
  const program = new Program(lifetime);
  program.process(() => body(program));
  return program.assembler.toString();
}
