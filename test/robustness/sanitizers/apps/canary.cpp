// canary address|undefined|thread: makes the one mistake that this sanitizer has to catch.
#include <climits>
#include <string>
#include <thread>
#include <vector>

int main(int argc, char** argv) {
  const std::string sanitizer = argc == 2 ? argv[1] : "";
  volatile int sink = INT_MAX;
  if (sanitizer == "address") sink = std::vector<int>(argc)[argc];
  if (sanitizer == "undefined") sink = sink + argc;
  if (sanitizer == "thread") {
    std::thread other([&sink] { sink = 1; });
    sink = 2;
    other.join();
  }
  return 0;
}
