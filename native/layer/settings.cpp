#include "layer/settings.h"

#include <algorithm>
#include <cctype>

#include "generated/records.h"
#include "layer/chain.h"
#include "layer/session.h"

namespace interlock {
namespace {

constexpr const char* kSettingsFile = "vk_layer_settings.txt";

std::string Upper(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return text;
}

// The checker reads any other spelling of the mode or the stacks, the debug actions, and the switch for commands.
bool MayChangePolicy(const std::string& variable) {
  const char* const understood[] = {"VK_INTERLOCK_MODE=auto",     "VK_INTERLOCK_MODE=block", "VK_INTERLOCK_MODE=stream",
                                    "VK_INTERLOCK_MODE=deferred", "VK_INTERLOCK_STACKS=0",   "VK_INTERLOCK_STACKS=1"};
  if (std::find(std::begin(understood), std::end(understood), variable) != std::end(understood)) return false;
  const std::string name = Upper(variable.substr(0, variable.find('=') + 1));
  const char* const endings[] = {"_MODE=", "_STACKS=", "_COMMANDS=", "_DEBUG_ACTION="};
  return std::any_of(std::begin(endings), std::end(endings),
                     [&](const char* ending) { return name.find(ending) != std::string::npos; });
}

// The checker opens no TLS connection, and reading certificates would triple the time that Node.js takes to start.
bool IsApplicationsOwn(const std::string& variable) {
  const char* const names[] = {"LD_PRELOAD", "NODE_OPTIONS", "NODE_CHANNEL_FD", "NODE_UNIQUE_ID",
                               "NODE_EXTRA_CA_CERTS"};
  return std::find(std::begin(names), std::end(names), Upper(variable.substr(0, variable.find('=')))) !=
         std::end(names);
}

std::vector<std::string> SettingsPaths() {
  std::vector<std::string> paths = os::ConfiguratorSettingsPaths();
  if (const std::string named = os::Variable("VK_LAYER_SETTINGS_PATH"); !named.empty()) {
    paths.insert(paths.begin(), {named, named + "/" + kSettingsFile});
  }
  paths.push_back(os::WorkingDirectory() + "/" + kSettingsFile);
  return paths;
}

std::vector<const char*> Pointers(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

template <typename T, typename Format>
std::vector<std::string> Formatted(const VkLayerSettingEXT& setting, Format format) {
  std::vector<std::string> texts;
  const auto* values = static_cast<const T*>(setting.pValues);
  if (setting.valueCount > Encoder::kMaxElements || !IsReadable(values, setting.valueCount * sizeof(T))) return texts;
  for (uint32_t i = 0; i < setting.valueCount; ++i) texts.push_back(format(values[i]));
  return texts;
}

std::vector<std::string> NumbersAsText(const VkLayerSettingEXT& setting) {
  const auto number = [](auto value) { return std::to_string(value); };
  switch (setting.type) {
    case VK_LAYER_SETTING_TYPE_BOOL32_EXT:
      return Formatted<VkBool32>(setting, [](VkBool32 value) { return value != 0 ? "true" : "false"; });
    case VK_LAYER_SETTING_TYPE_INT32_EXT:
      return Formatted<int32_t>(setting, number);
    case VK_LAYER_SETTING_TYPE_INT64_EXT:
      return Formatted<int64_t>(setting, number);
    case VK_LAYER_SETTING_TYPE_UINT32_EXT:
      return Formatted<uint32_t>(setting, number);
    case VK_LAYER_SETTING_TYPE_UINT64_EXT:
      return Formatted<uint64_t>(setting, number);
    case VK_LAYER_SETTING_TYPE_FLOAT32_EXT:
      return Formatted<float>(setting, number);
    case VK_LAYER_SETTING_TYPE_FLOAT64_EXT:
      return Formatted<double>(setting, number);
    default:
      return {};
  }
}

void SendSetting(Session& session, const VkLayerSettingEXT& setting) {
  const std::vector<std::string> numbers = NumbersAsText(setting);
  const std::vector<const char*> pointers = Pointers(numbers);
  const bool is_text = setting.type == VK_LAYER_SETTING_TYPE_STRING_EXT;
  session.Send<record::layerSetting>(setting.pLayerName, setting.pSettingName,
                                     is_text ? setting.valueCount : static_cast<uint32_t>(pointers.size()),
                                     is_text ? static_cast<const char* const*>(setting.pValues) : pointers.data());
}

}  // namespace

bool IsSwitchedOn(const char* variable) {
  const std::string value = Upper(os::Variable(variable));
  return value == "1" || value == "TRUE" || value == "ON" || value == "YES";
}

uint32_t PolicyFromEnvironment() {
  const std::string mode = os::Variable("VK_INTERLOCK_MODE");
  uint32_t policy = os::Variable("VK_INTERLOCK_STACKS") == "1" ? kStacks : kAuto;
  if (mode == "block") policy |= kBlock;
  if (mode == "stream") policy |= kStream;
  if (mode == "deferred") policy |= kDeferred;
  return policy;
}

std::vector<std::string> CheckerEnvironment() {
  std::vector<std::string> variables = os::Environment();
  variables.erase(std::remove_if(variables.begin(), variables.end(), IsApplicationsOwn), variables.end());
  return variables;
}

bool SendProcessInfo(Session& session) {
  std::vector<std::string> variables;
  for (std::string& variable : os::Environment()) {
    if (Upper(variable.substr(0, 3)) == "VK_") variables.push_back(std::move(variable));
  }
  std::string path;
  std::optional<std::string> file;
  for (const std::string& candidate : SettingsPaths()) {
    if (!file && (file = os::ReadFile(candidate, Encoder::kMaxElements))) path = candidate;
  }
  const std::string bytes = file.value_or("");
  session.Send<record::processInfo>(os::ProcessId(), os::ExecutablePath().c_str(), os::WorkingDirectory().c_str(),
                                    static_cast<uint32_t>(variables.size()), Pointers(variables).data(),
                                    file ? path.c_str() : nullptr, static_cast<uint32_t>(bytes.size()),
                                    reinterpret_cast<const uint8_t*>(bytes.data()), VkBool32{os::HasConsole()});
  const std::string command = os::CommandLine(Encoder::kMaxTextLength);
  session.Send<record::commandLine>(static_cast<uint32_t>(command.size()),
                                    reinterpret_cast<const uint8_t*>(command.data()));
  return file || !os::HasConsole() || std::any_of(variables.begin(), variables.end(), MayChangePolicy);
}

bool SendLayerSettings(Session& session, const VkInstanceCreateInfo& info) {
  bool any = false;
  ForEachChained<VkLayerSettingsCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT, [&](const VkLayerSettingsCreateInfoEXT& list) {
        if (!IsReadable(list.pSettings, list.settingCount * sizeof(VkLayerSettingEXT))) return;
        for (uint32_t i = 0; i < list.settingCount; ++i) SendSetting(session, list.pSettings[i]);
        any = true;
      });
  return any;
}

}  // namespace interlock
