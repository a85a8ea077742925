#include "switches.h"

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "driver.h"

namespace test_driver {
namespace {

[[noreturn]] void Refuse(const char* variable, const char* form) {
  std::fprintf(stderr, "test driver: %s must be %s. See test/support/driver/driver.h.\n", variable, form);
  std::abort();
}

uint64_t Number(const char* variable, uint64_t fallback) {
  const char* text = std::getenv(variable);
  if (text == nullptr) return fallback;
  char* end = nullptr;
  const uint64_t number = std::strtoull(text, &end, 10);
  if (end == text || *end != '\0') Refuse(variable, "a number");
  return number;
}

class Trigger {
 public:
  explicit Trigger(const char* variable) {
    const char* text = std::getenv(variable);
    if (text == nullptr) return;
    const int fields = std::sscanf(text, "%63[^:]:%ld:%d", command_.data(), &calls_left_, &result_);
    if (fields < 1 || std::strncmp(text, "vk", 2) != 0 || calls_left_ < 1) Refuse(variable, "COMMAND[:N]");
  }

  bool Fires(const char* command) { return std::strcmp(command, command_.data()) == 0 && --calls_left_ == 0; }
  VkResult result() const { return static_cast<VkResult>(result_); }

 private:
  std::array<char, 64> command_{};
  long calls_left_ = 1;
  int result_ = VK_ERROR_OUT_OF_DEVICE_MEMORY;
};

}  // namespace

std::optional<VkResult> Interfere(const char* command) {
  static Trigger crash("TEST_DRIVER_CRASH");
  static Trigger lose("TEST_DRIVER_LOSE");
  static Trigger fail("TEST_DRIVER_FAIL");
  if (crash.Fires(command)) std::raise(SIGSEGV);
  if (lose.Fires(command)) {
    for (const auto& entry : TheWorld().devices) Lose(*entry.second);
  }
  return fail.Fires(command) ? std::optional(fail.result()) : std::nullopt;
}

uint64_t WorkMilliseconds() {
  static const uint64_t milliseconds = Number("TEST_DRIVER_WORK_MS", 0);
  return milliseconds;
}

uint64_t MaxDifference() {
  static const uint64_t difference = Number("TEST_DRIVER_MAX_DIFFERENCE", INT32_MAX);
  return difference;
}

bool PresentBlocks() { return Number("TEST_DRIVER_BLOCKING_PRESENT", 0) != 0; }

bool IsSafetyCritical() { return Number("TEST_DRIVER_SC", 0) != 0; }

}  // namespace test_driver
