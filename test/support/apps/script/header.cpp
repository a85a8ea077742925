#include "header.h"

#include <map>
#include <type_traits>
#include <utility>

#include "../../../../include/vk_interlock.h"
#include "event.h"

namespace interlock::script {
namespace {

using Arguments = std::array<uint64_t, 4>;

template <typename T>
T As(uint64_t value) {
  if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<T>(value);
  } else {
    return static_cast<T>(value);
  }
}

template <typename Result, typename... Parameters, size_t... kIndex>
uint64_t Apply(Result (*function)(Parameters...), const Arguments& arguments, std::index_sequence<kIndex...> /*all*/) {
  if constexpr (std::is_void_v<Result>) {
    function(As<Parameters>(arguments[kIndex])...);
    return 0;
  } else {
    return reinterpret_cast<uint64_t>(function(As<Parameters>(arguments[kIndex])...));
  }
}

template <typename Result, typename... Parameters>
constexpr auto IndicesOf(Result (* /*function*/)(Parameters...)) {
  return std::index_sequence_for<Parameters...>{};
}

template <auto kFunction>
uint64_t Call(const Arguments& arguments) {
  return Apply(kFunction, arguments, IndicesOf(kFunction));
}

}  // namespace

uint64_t CallHeader(const std::string& name, const Arguments& arguments) {
  static const std::map<std::string, uint64_t (*)(const Arguments&)> kFunctions{
      {"stream_create", Call<interlock_stream_create>},
      {"stream_destroy", Call<interlock_stream_destroy>},
      {"sync_open", Call<interlock_sync_open>},
      {"sync_open_named", Call<interlock_sync_open_named>},
      {"sync_close", Call<interlock_sync_close>},
      {"memory_open", Call<interlock_memory_open>},
      {"memory_open_named", Call<interlock_memory_open_named>},
      {"memory_close", Call<interlock_memory_close>},
      {"wait", Call<interlock_wait>},
      {"signal", Call<interlock_signal>},
      {"read", Call<interlock_read>},
      {"write", Call<interlock_write>},
      {"follow", Call<interlock_follow>},
      {"acquire", Call<interlock_acquire>},
      {"release", Call<interlock_release>},
      {"block", Call<interlock_block>},
      {"unblock", Call<interlock_unblock>},
      {"watch_d3d12", Call<interlock_watch_d3d12>},
  };
  const auto found = kFunctions.find(name);
  if (found == kFunctions.end()) Fail("no such function: interlock_" + name);
  return found->second(arguments);
}

}  // namespace interlock::script
