// What the program tells the test: one JSON object a line, in a file that all its processes append to.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace interlock::script {

class JsonObject {
 public:
  JsonObject& Number(const char* key, int64_t value);
  // A null `value` leaves the key out.
  JsonObject& Text(const char* key, const char* value);
  // As a string, since JSON readers lose the low bits of large numbers.
  JsonObject& Hex(const char* key, uint64_t value);
  JsonObject& List(const char* key, const std::vector<JsonObject>& values);
  std::string Json() const { return "{" + members_ + "}"; }

 private:
  JsonObject& Add(const char* key, const std::string& json);

  std::string members_;
};

// Adds `kind`, the process and the thread, and writes the event at once, so that it survives a crash.
void Emit(const char* kind, JsonObject event);

// Ends the process for a fault in the script or its surroundings, as opposed to one that the script is meant to make.
[[noreturn]] void Fail(const std::string& reason);

}  // namespace interlock::script
