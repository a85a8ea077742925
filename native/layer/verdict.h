// What the checker wants said about one call. lib/capture/verdict.ts writes it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "generated/vulkan.h"

namespace interlock {

struct Message {
  enum Action : uint32_t { kDebugOutput = 1, kBreak = 2, kFail = 4, kLate = 8 };
  struct Object {
    VkObjectType type;
    uint64_t handle;
    std::string name;
  };

  VkDebugUtilsMessageSeverityFlagBitsEXT severity;
  int32_t number;
  uint32_t actions;
  std::string id;
  std::string text;
  std::vector<Object> objects;
  std::vector<std::string> labels;
};

std::vector<Message> ParseVerdict(const std::vector<uint8_t>& verdict);

}  // namespace interlock
