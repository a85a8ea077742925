// vk-script: a Vulkan program that does whatever a test's script says, mistakes included. See test/README.md.
#include "event.h"
#include "interpreter.h"
#include "os.h"

int main(int argc, char** argv) {
  namespace script = interlock::script;
  const std::vector<std::string> words = script::os::StartUp(argc, argv);
  if (words.size() < 2) script::Fail("usage: vk-script SCRIPT [EVENT-FILE]");
  script::RunScript({words.begin() + 1, words.end()});
  return 0;
}
