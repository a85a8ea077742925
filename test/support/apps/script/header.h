#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace interlock::script {

// Calls the function of vk_interlock.h that is named `interlock_` and `name`.
uint64_t CallHeader(const std::string& name, const std::array<uint64_t, 4>& arguments);

}  // namespace interlock::script
