// Like the Khronos loader, this keeps paths as UTF-8 and opens files by their wide names, but lists folders and reads
// the registry through ANSI calls.
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

#include "layer/os_win32.h"
#include "loader.h"

namespace interlock::loader {
namespace {

namespace fs = std::filesystem;
using Paths = std::vector<std::string>;

std::optional<std::string> Variable(const std::string& name) {
  const std::wstring wide = Widen(name);
  if (GetEnvironmentVariableW(wide.c_str(), nullptr, 0) == 0) return std::nullopt;
  return os::TextFrom([&](wchar_t* text, DWORD size) { return GetEnvironmentVariableW(wide.c_str(), text, size); });
}

// The next text in quotes. Our manifests escape nothing but backslashes in those that matter here.
std::string NextText(const std::string& json, size_t& at) {
  std::string text;
  for (at = json.find('"', at) + 1; json.at(at) != '"'; ++at) text += json[at] == '\\' ? json.at(++at) : json[at];
  ++at;
  return text;
}

// The first `count` texts after the first key of this name: its value, or a member's name and value. Or none.
std::vector<std::string> TextsAt(const std::string& json, const std::string& key, size_t count = 1) {
  std::vector<std::string> texts;
  size_t at = json.find('"' + key + "\":");
  if (at == std::string::npos) return texts;
  for (at += key.size() + 3; texts.size() < count;) texts.push_back(NextText(json, at));
  return texts;
}

std::optional<Manifest> Read(const std::string& path, bool implicit) {
  const fs::path file = Widen(path);
  std::ostringstream stream;
  stream << std::ifstream(file).rdbuf();
  const std::string json = stream.str();
  for (const char* required : {"file_format_version", "name", "type", "library_path", "api_version",
                               "implementation_version", "description"}) {
    if (TextsAt(json, required).empty()) return std::nullopt;
  }
  const auto on = TextsAt(json, "enable_environment", 2);
  const auto off = TextsAt(json, "disable_environment", 2);
  if (implicit && off.empty()) return std::nullopt;
  const bool enabled = implicit && !Variable(off[0]) && (on.empty() || Variable(on[0]) == on[1]);

  const std::string usual = "vkNegotiateLoaderLayerInterfaceVersion";
  const auto renamed = TextsAt(json, usual);
  std::wstring library = Widen(TextsAt(json, "library_path")[0]);
  // With no backslash, it is a name for the system to look for. A relative path is joined on as it is.
  if (library.find(L'\\') != std::wstring::npos) library = (file.parent_path() / library).wstring();
  return Manifest{TextsAt(json, "name")[0], library, renamed.empty() ? usual : renamed[0], enabled};
}

bool IsManifest(const std::string& path) { return path.size() > 5 && path.substr(path.size() - 5) == ".json"; }

// `place` is a manifest, or a folder of them.
void AddPlace(const std::string& place, Paths& paths) {
  if (IsManifest(place)) {
    paths.push_back(place);
    return;
  }
  WIN32_FIND_DATAA file;
  HANDLE search = FindFirstFileA((place + "\\*").c_str(), &file);
  if (search == INVALID_HANDLE_VALUE) return;
  do {
    if (IsManifest(file.cFileName)) paths.push_back(place + "\\" + file.cFileName);
  } while (FindNextFileA(search, &file));
  FindClose(search);
}

void AddRegistered(HKEY hive, const std::string& kind, Paths& paths) {
  HKEY key = nullptr;
  if (RegOpenKeyA(hive, (R"(SOFTWARE\Khronos\Vulkan\)" + kind).c_str(), &key) != ERROR_SUCCESS) return;
  for (DWORD index = 0;; ++index) {
    char name[2048];
    DWORD length = sizeof name;
    DWORD off = 1;
    DWORD size = sizeof off;
    if (RegEnumValueA(key, index, name, &length, nullptr, nullptr, reinterpret_cast<BYTE*>(&off), &size) !=
        ERROR_SUCCESS)
      break;
    if (size == sizeof off && off == 0) AddPlace(name, paths);
  }
  RegCloseKey(key);
}

Paths Search(bool implicit) {
  const bool elevated = Variable("TEST_LOADER_ELEVATED").has_value();
  Paths paths;
  if (!elevated && !(implicit && Variable("TEST_LOADER_OLD"))) {
    const char* only = implicit ? "VK_IMPLICIT_LAYER_PATH" : "VK_LAYER_PATH";
    const char* added = implicit ? "VK_ADD_IMPLICIT_LAYER_PATH" : "VK_ADD_LAYER_PATH";
    for (const std::string& place : ListIn(Variable(only) ? only : added)) AddPlace(place, paths);
    if (Variable(only)) return paths;
  }
  const char* kind = implicit ? "ImplicitLayers" : "ExplicitLayers";
  AddRegistered(HKEY_LOCAL_MACHINE, kind, paths);
  if (!elevated) AddRegistered(HKEY_CURRENT_USER, kind, paths);
  return paths;
}

}  // namespace

std::vector<std::string> ListIn(const char* variable) {
  std::istringstream text(Variable(variable).value_or(""));
  std::vector<std::string> entries;
  for (std::string entry; std::getline(text, entry, ';');) {
    if (!entry.empty()) entries.push_back(entry);
  }
  return entries;
}

std::vector<Manifest> FindManifests() {
  std::vector<Manifest> manifests;
  for (const bool implicit : {true, false}) {
    for (const std::string& path : Search(implicit)) {
      if (auto manifest = Read(path, implicit)) manifests.push_back(std::move(*manifest));
    }
  }
  return manifests;
}

}  // namespace interlock::loader
