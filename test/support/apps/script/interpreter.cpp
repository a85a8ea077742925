#include "interpreter.h"

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <thread>

#include "event.h"
#include "header.h"
#include "loader.h"
#include "os.h"
#include "script.h"

namespace interlock::script {
namespace {

// An instruction about to run.
struct Step {
  uint64_t operator[](size_t i) const {
    if (i >= instruction.operands.size()) return 0;
    const Operand& operand = instruction.operands[i];
    return operand.indirect ? *reinterpret_cast<const uint64_t*>(operand.value) : operand.value;
  }
  template <typename T>
  T* Pointer(size_t i) const {
    return reinterpret_cast<T*>((*this)[i]);
  }

  const Instruction& instruction;
  // The instruction's block, for RunSubroutine().
  uint64_t block;
};

using Operation = uint64_t (*)(const Step&);

struct Process {
  Script script;
  std::vector<Operation> operations;
  std::string event_path;
};

// Never freed: a script may exit while its threads still run.
Process& process = *new Process;

// The commands that tests call take only integers and pointers, which every 64-bit calling convention passes
// alike and lets the callee ignore. One signature therefore calls them all.
using Command = uint64_t (*)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t,
                             uint64_t, uint64_t);
using GetProcAddr = VoidFunction (*)(uint64_t, const char*);

// Operands: the command's name, an instance and a device. Without a device, the instance is asked.
VoidFunction FindCommand(const Step& step) {
  static const auto get_instance_proc_addr = reinterpret_cast<GetProcAddr>(LoadVulkan());
  const char* name = step.Pointer<char>(0);
  if (step[2] == 0) return get_instance_proc_addr(step[1], name);
  return reinterpret_cast<GetProcAddr>(get_instance_proc_addr(step[1], "vkGetDeviceProcAddr"))(step[2], name);
}

// Operands: those of FindCommand(), then the arguments.
uint64_t CallCommand(const Step& step) {
  const auto command = reinterpret_cast<Command>(FindCommand(step));
  if (!command) Fail(std::string(step.Pointer<char>(0)) + " is not offered");
  return command(step[3], step[4], step[5], step[6], step[7], step[8], step[9], step[10], step[11], step[12], step[13]);
}

uint64_t CallForResult(const Step& step) {
  const auto result = static_cast<int32_t>(CallCommand(step));
  if (result != 0) Emit("result", JsonObject().Text("function", step.Pointer<char>(0)).Number("result", result));
  return static_cast<uint64_t>(result);
}

// The operands are the variables that the new process takes over.
std::vector<std::string> ChildArguments(const Step& step) {
  std::vector<std::string> arguments{process.script.path, process.event_path, std::to_string(step.block)};
  for (size_t i = 0; i < step.instruction.operands.size(); ++i) {
    arguments.push_back(std::to_string(step.Pointer<uint64_t>(i) - process.script.memory.data()));
    arguments.push_back(std::to_string(*step.Pointer<uint64_t>(i)));
  }
  return arguments;
}

uint64_t Store(const Step& step) {
  const uint64_t value = step[1];
  std::memcpy(step.Pointer<void>(0), &value, step[2]);
  return 0;
}

uint64_t Load(const Step& step) {
  uint64_t value = 0;
  std::memcpy(&value, step.Pointer<void>(0), step[1]);
  return value;
}

uint64_t Repeat(const Step& step) {
  uint64_t& counter = *step.instruction.result;
  for (counter = 0; counter < step[0]; ++counter) RunSubroutine(step.block);
  return counter;
}

// Runs the block until the two operands are equal, and at least once.
uint64_t Until(const Step& step) {
  do {
    RunSubroutine(step.block);
  } while (step[0] != step[1]);
  return 0;
}

uint64_t When(const Step& step) {
  if (step[0] == step[1]) RunSubroutine(step.block);
  return 0;
}

uint64_t Fork(const Step& step) {
  const uint64_t child = os::Fork();
  if (child != 0) return child;
  RunSubroutine(step.block);
  std::exit(0);
}

uint64_t OpenPipe(const Step& step) {
  const auto [reading, writing] = os::OpenPipe();
  *step.Pointer<uint64_t>(0) = writing;
  return reading;
}

uint64_t CopyBeforeGuardPage(const Step& step) {
  return reinterpret_cast<uint64_t>(std::memcpy(os::AllocateBeforeGuardPage(step[1]), step.Pointer<void>(0), step[1]));
}

// Makes an operation of a function that has no result.
template <void (*kFunction)(uint64_t)>
uint64_t Unary(const Step& step) {
  kFunction(step[0]);
  return 0;
}

template <void (*kFunction)(uint64_t, uint64_t)>
uint64_t Binary(const Step& step) {
  kFunction(step[0], step[1]);
  return 0;
}

void Show(uint64_t name, uint64_t value) {
  Emit("value", JsonObject().Text("name", reinterpret_cast<const char*>(name)).Hex("value", value));
}

void Require(uint64_t status, uint64_t what) {
  if (status == 0) return;
  Fail(reinterpret_cast<const char*>(what) + (" gave " + std::to_string(static_cast<int64_t>(status))));
}

void Begin(uint64_t lifetime) {
  os::LimitLifetime(lifetime);
  Emit("start", {});
}

void Join(uint64_t thread) { std::unique_ptr<std::thread>(reinterpret_cast<std::thread*>(thread))->join(); }

void Pause(uint64_t milliseconds) { std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds)); }

Operation FindOperation(const std::string& name) {
  static const std::map<std::string, Operation> kOperations{
      {"begin", Unary<Begin>},
      {"store", Store},
      {"load", Load},
      {"add", [](const Step& step) { return step[0] + step[1]; }},
      {"multiply", [](const Step& step) { return step[0] * step[1]; }},
      {"show", Binary<Show>},
      {"require", Binary<Require>},
      {"find", [](const Step& step) { return reinterpret_cast<uint64_t>(FindCommand(step)); }},
      {"call", CallCommand},
      {"callForResult", CallForResult},
      {"header",
       [](const Step& step) {
         return CallHeader(step.Pointer<char>(0), {step[1], step[2], step[3], step[4]});
       }},
      {"subroutine", [](const Step& step) { return step.block; }},
      {"repeat", Repeat},
      {"until", Until},
      {"when", When},
      {"thread",
       [](const Step& step) { return reinterpret_cast<uint64_t>(new std::thread(RunSubroutine, step.block)); }},
      {"join", Unary<Join>},
      {"threadId", [](const Step&) -> uint64_t { return os::ThreadId(); }},
      {"processId", [](const Step&) -> uint64_t { return os::ProcessId(); }},
      {"sleep", Unary<Pause>},
      {"exit", [](const Step& step) -> uint64_t { std::exit(static_cast<int>(step[0])); }},
      {"quit", [](const Step& step) -> uint64_t { os::Quit(static_cast<int>(step[0])); }},
      {"abort", [](const Step&) -> uint64_t { std::abort(); }},
      {"kill", [](const Step&) -> uint64_t { os::KillSelf(); }},
      {"fork", Fork},
      {"spawn", [](const Step& step) { return os::Spawn(ChildArguments(step)); }},
      {"launch",
       [](const Step& step) {
         return os::Spawn({step.Pointer<char>(0), step.Pointer<char>(1)});
       }},
      {"exec", [](const Step& step) -> uint64_t { os::Exec(ChildArguments(step)); }},
      {"wait", [](const Step& step) { return os::WaitForProcess(step[0]); }},
      {"pipe", OpenPipe},
      {"send", Binary<os::Send>},
      {"receive", [](const Step& step) { return os::Receive(step[0]); }},
      {"sendHandle", Binary<os::SendHandle>},
      {"receiveHandle", [](const Step& step) { return os::ReceiveHandle(step[0]); }},
      {"duplicate", [](const Step& step) { return os::Duplicate(step[0]); }},
      {"duplicateOnto", Binary<os::DuplicateOnto>},
      {"inherit", Unary<os::Inherit>},
      {"close", Unary<os::Close>},
      {"closeNtHandle", Unary<os::CloseNtHandle>},
      {"inheritNtHandle", Unary<os::InheritNtHandle>},
      {"poll", [](const Step& step) { return os::Poll(step[0], step[1]); }},
      {"openEvent", [](const Step&) { return os::NewEvent(); }},
      {"openFile", [](const Step&) { return os::OpenFile(); }},
      {"guard", CopyBeforeGuardPage},
  };
  const auto found = kOperations.find(name);
  if (found == kOperations.end()) Fail("no such operation: " + name);
  return found->second;
}

void RunRange(size_t begin, size_t end) {
  for (size_t i = begin; i < end;) {
    const Instruction& instruction = process.script.instructions.at(i);
    *instruction.result = process.operations[i](Step{instruction, i + 1});
    i += 1 + instruction.block_length;
  }
}

}  // namespace

void RunSubroutine(uint64_t subroutine) {
  RunRange(subroutine, subroutine + process.script.instructions.at(subroutine - 1).block_length);
}

void RunScript(const std::vector<std::string>& arguments) {
  if (arguments.size() > 1) process.event_path = arguments[1];
  if (!process.event_path.empty()) os::OpenEventFile(process.event_path);
  process.script = ReadScript(arguments[0]);
  for (const Instruction& instruction : process.script.instructions) {
    process.operations.push_back(FindOperation(instruction.operation));
  }
  if (arguments.size() <= 2) return RunRange(0, process.operations.size());
  for (size_t i = 3; i + 1 < arguments.size(); i += 2) {
    process.script.memory.at(std::stoull(arguments[i])) = std::stoull(arguments[i + 1]);
  }
  RunSubroutine(std::stoull(arguments[2]));
}

}  // namespace interlock::script
