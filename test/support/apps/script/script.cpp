#include "script.h"

#include <charconv>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "callbacks.h"
#include "event.h"

namespace interlock::script {
namespace {

uint64_t ParseNumber(std::string_view text, int base) {
  uint64_t number = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, number, base);
  if (parsed.ec != std::errc() || parsed.ptr != end) Fail("not a number in the script: " + std::string(text));
  return number;
}

std::vector<uint64_t> ParseMemory(std::string_view hex) {
  const size_t size = hex.size() / 2;
  std::vector<uint64_t> memory(size / sizeof(uint64_t) + 1);
  auto* bytes = reinterpret_cast<uint8_t*>(memory.data());
  for (size_t i = 0; i < size; ++i) bytes[i] = static_cast<uint8_t>(ParseNumber(hex.substr(2 * i, 2), 16));
  return memory;
}

uint8_t* AddressOf(Script& script, uint64_t offset) {
  if (offset >= script.memory.size() * sizeof(uint64_t)) Fail("an offset lies outside the script's memory");
  return reinterpret_cast<uint8_t*>(script.memory.data()) + offset;
}

Operand ParseOperand(Script& script, const std::string& word) {
  const std::string rest = word.substr(1);
  switch (word[0]) {
    case '#':
      return {false, ParseNumber(rest, 10)};
    case '&':
    case '*':
      return {word[0] == '*', reinterpret_cast<uint64_t>(AddressOf(script, ParseNumber(rest, 10)))};
    case '@':
      return {false, CallbackAddress(rest)};
    default:
      Fail("not an operand: " + word);
  }
}

}  // namespace

Script ReadScript(const std::string& path) {
  std::ifstream file(std::filesystem::u8path(path));
  std::string line;
  if (!std::getline(file, line)) Fail("cannot read the script " + path);
  Script script{path, ParseMemory(line), {}};
  while (std::getline(file, line)) {
    std::istringstream words(line);
    Instruction instruction;
    uint64_t result = 0;
    if (!(words >> instruction.operation >> result >> instruction.block_length)) Fail("not an instruction: " + line);
    instruction.result = reinterpret_cast<uint64_t*>(AddressOf(script, result));
    for (std::string word; words >> word;) instruction.operands.push_back(ParseOperand(script, word));
    script.instructions.push_back(std::move(instruction));
  }
  return script;
}

}  // namespace interlock::script
