// A script, as test/support/script/assembler.ts writes it.
//
//   line 1:   the initial memory, in hexadecimal. It holds structs, strings and 8-byte variables.
//   the rest: one instruction a line: <operation> <result offset> <block length> <operand>...
//
// An operand is #number, &offset (that address in the memory), *offset (the 8 bytes there) or @name (a callback's
// address). The block of an instruction, such as a loop's body, is the next <block length> instructions.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace interlock::script {

struct Operand {
  // When set, `value` is the address of the operand instead of the operand itself.
  bool indirect;
  uint64_t value;
};

struct Instruction {
  std::string operation;
  uint64_t* result;
  size_t block_length;
  std::vector<Operand> operands;
};

struct Script {
  std::string path;
  std::vector<uint64_t> memory;
  std::vector<Instruction> instructions;
};

// Ends the process with a message if the file is missing or is not a script.
Script ReadScript(const std::string& path);

}  // namespace interlock::script
