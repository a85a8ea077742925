#include "event.h"

#include <cinttypes>
#include <cstdio>
#include <cstdlib>

#include "os.h"

namespace interlock::script {
namespace {

constexpr int kBrokenScriptStatus = 70;

std::string Quote(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ') {
      char escaped[8];
      std::snprintf(escaped, sizeof escaped, "\\u%04x", c);
      json += escaped;
    } else {
      json += c;
    }
  }
  return json + '"';
}

}  // namespace

JsonObject& JsonObject::Add(const char* key, const std::string& json) {
  members_ += (members_.empty() ? "" : ",") + Quote(key) + ":" + json;
  return *this;
}

JsonObject& JsonObject::Number(const char* key, int64_t value) { return Add(key, std::to_string(value)); }

JsonObject& JsonObject::Text(const char* key, const char* value) { return value ? Add(key, Quote(value)) : *this; }

JsonObject& JsonObject::Hex(const char* key, uint64_t value) {
  char hex[24];
  std::snprintf(hex, sizeof hex, "0x%" PRIx64, value);
  return Text(key, hex);
}

JsonObject& JsonObject::List(const char* key, const std::vector<JsonObject>& values) {
  std::string json;
  for (const JsonObject& value : values) json += (json.empty() ? "" : ",") + value.Json();
  return Add(key, "[" + json + "]");
}

void Emit(const char* kind, JsonObject event) {
  event.Text("kind", kind).Number("pid", os::ProcessId()).Number("thread", os::ThreadId());
  os::AppendEvent(event.Json() + "\n");
}

void Fail(const std::string& reason) {
  std::fprintf(stderr, "vk-script: %s\n", reason.c_str());
  Emit("failure", JsonObject().Text("reason", reason.c_str()));
  std::_Exit(kBrokenScriptStatus);
}

}  // namespace interlock::script
