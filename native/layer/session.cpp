#include "layer/session.h"

#include <algorithm>

#include "generated/records.h"
#include "layer/settings.h"

namespace interlock {
namespace {

enum Stage : uint32_t { kNotBegun, kBeginning, kBegun };

// Not a mutex, which the child of a fork could inherit locked.
std::atomic<uint32_t> stage{kNotBegun};
std::atomic<Session*> current{nullptr};
std::atomic<bool> went_unchecked{false};

constexpr uint32_t kReportMilliseconds = 30'000;

uint32_t Milliseconds(uint64_t nanoseconds) {
  return static_cast<uint32_t>(std::min<uint64_t>(nanoseconds / 1'000'000, UINT32_MAX));
}

void SayUnchecked(const char* cause) {
  went_unchecked.store(true);
  os::Print("vk-interlock: " + std::string(cause) + ". Process " + std::to_string(os::ProcessId()) +
            " goes on unchecked.\n");
}

std::string LayerFolder() {
  const std::string path = os::Locate(reinterpret_cast<const void*>(&SayUnchecked)).module;
  return path.substr(0, path.find_last_of("/\\"));
}

std::string FindNode(std::string& problem) {
  if (const std::string named = os::Variable("VK_INTERLOCK_NODE"); !named.empty()) {
    problem = "VK_INTERLOCK_NODE is " + named + ", which is not a program. Set it to the path of Node.js 20 or later";
    return os::FindProgram(named);
  }
  problem = "cannot find Node.js, which runs the checker. Put `node` on PATH, or set VK_INTERLOCK_NODE to its path";
  std::string registered = os::ReadFile(LayerFolder() + "/node-path.txt", 4096).value_or("");
  registered.erase(registered.find_last_not_of("\r\n") + 1);
  // An archive brings a Node.js of its own.
  for (const std::string& candidate : {LayerFolder() + "/../../runtime/node", registered}) {
    if (std::string node = candidate.empty() ? "" : os::FindProgram(candidate); !node.empty()) return node;
  }
  return os::FindProgram("node");
}

std::unique_ptr<Link> StartOwnChecker(std::string& problem) {
  const std::string node = FindNode(problem);
  if (node.empty()) return nullptr;
  const std::string script = LayerFolder() + "/../../dist/hosting/own-checker.cjs";
  if (os::ReadFile(script, 1)) return os::StartChecker(node, script, PolicyFromEnvironment(), problem);
  problem = "the checker is not at " + script + ". Load the layer from its place in the vk-interlock package";
  return nullptr;
}

}  // namespace

Session::Session(std::unique_ptr<Link> link, bool own_checker)
    : link_(std::move(link)), memory_(link_->Memory()), own_checker_(own_checker), writer_(*link_, SayUnchecked) {}

Session* Session::Current() { return current.load(std::memory_order_acquire); }

Session* Session::Open() {
  if (uint32_t expected = kNotBegun; stage.compare_exchange_strong(expected, kBeginning)) {
    current.store(Begin(), std::memory_order_release);
    stage.store(kBegun);
  }
  while (stage.load() != kBegun) Nap();
  return Current();
}

Session* Session::Begin() {
  static const bool watching = (os::WatchProcess(AtExit, InChild), true);
  static_cast<void>(watching);
  if (os::DistrustsEnvironment()) {
    SayUnchecked("a set-uid program neither starts nor joins a checker. Run a copy without that bit");
    return nullptr;
  }
  const std::string address = os::Variable("VK_INTERLOCK_CHANNEL");
  std::string problem;
  auto link = address.empty() ? StartOwnChecker(problem) : os::Connect(address, PolicyFromEnvironment(), problem);
  if (link == nullptr) {
    SayUnchecked(problem.c_str());
    return nullptr;
  }
  // Never freed: other threads may call Vulkan while the process exits.
  auto* session = new Session(std::move(link), address.empty());
  // A shared checker must also know of this ring before anything happens that another process could follow up.
  session->awaits_policy_ = SendProcessInfo(*session) || !session->own_checker_;
  return session;
}

void Session::PollDescriptors() {
  Encoder empty;
  writer_.Ask(empty, {0, record::pollDescriptors::kId, 0, 0, 0, ThisThread().id, 0, 0, 0});
}

int Session::End() {
  if (writer_.IsClosed()) return 0;
  if (writer_.Settles()) {
    if (const uint64_t waited = waited_.load(std::memory_order_relaxed); waited != 0) {
      Send<record::timeWaited>(Milliseconds(waited), Milliseconds(Now() - began_));
    }
    kept_.ReleaseAll();
    // The wait lets the checker see which exported handles are still open.
    Encoder record;
    writer_.Ask(record, {0, record::processExit::kId, 0, 0, 0, os::ThreadId(), 0, 0, 0});
    if (!own_checker_ || writer_.IsClosed()) return 0;
  }
  // Otherwise a later destructor that calls Vulkan would wait for ever for what an ended thread holds.
  writer_.Close();
  return own_checker_ ? link_->Finish(kReportMilliseconds) : 0;
}

void Session::AtExit() {
  Session* session = Current();
  int status = session != nullptr ? session->End() : 0;
  // A shared checker has a status of its own to say so with.
  if (status == 0 && went_unchecked.load() && os::Variable("VK_INTERLOCK_CHANNEL").empty()) status = kUncheckedStatus;
  if (status != 0 && !os::Variable("VK_INTERLOCK_FAIL_ON").empty()) os::ReplaceExitStatus(status);
}

void Session::SayInherited() {
  if (!inherited_.exchange(false)) return;
  memory_.used_by_child.store(1, std::memory_order_relaxed);
  SayUnchecked("calls on Vulkan objects that were inherited through fork() cannot be checked");
}

// What the child has inherited keeps the closed session. An instance that it creates opens a new one.
void Session::InChild() {
  if (Session* session = current.exchange(nullptr)) {
    session->writer_.Close();
    session->link_->HangUp();
    session->inherited_.store(true);
  }
  went_unchecked.store(false);
  thread_state.id = thread_state.audience = 0;
  stage.store(kNotBegun);
}

}  // namespace interlock
