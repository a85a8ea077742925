// Usage: d3d12-cases watch|plain faulty|correct CASE...
//
// With `watch`, it hands each device to interlock_watch_d3d12. Each case runs on a thread of its own, one after the
// other, and prints its name, its process and that thread once it is done. So the test knows whose a finding is.
#include <cstdio>
#include <cstring>
#include <thread>

#include "stage.h"

const char* const kProgram = "d3d12-cases";

int main(int argc, char** argv) {
  EXPECT(argc > 3);
  Stage::watches = std::strcmp(argv[1], "watch") == 0;
  Stage::faulty = std::strcmp(argv[2], "faulty") == 0;
  for (int i = 3; i < argc; ++i) {
    std::thread([name = argv[i]] {
      EXPECT(Cases().count(name) == 1);
      Stage stage(name);
      Cases().at(name)(stage);
      std::printf("done %s %lu %lu\n", name, GetCurrentProcessId(), GetCurrentThreadId());
      std::fflush(stdout);
    }).join();
  }
}
