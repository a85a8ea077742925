// Stands in for a 32-bit Vulkan program, where no 32-bit library is installed. It maps the files libvulkan.so.1 and
// libvulkan_driver.so of the working directory, prints a line, and ends when its standard input does.
namespace {

enum Call { kExit = 1, kRead = 3, kWrite = 4, kOpen = 5, kMap = 90 };

int System(Call call, int first, int second = 0, int third = 0) {
  int result = 0;
  asm volatile("int $0x80" : "=a"(result) : "a"(call), "b"(first), "c"(second), "d"(third) : "memory");
  return result;
}

int Address(const void* pointer) { return reinterpret_cast<int>(pointer); }

void Map(const char* path) {
  // One page, readable and private.
  const int arguments[] = {0, 4096, 1, 2, System(kOpen, Address(path)), 0};
  System(kMap, Address(arguments));
}

}  // namespace

extern "C" void Start() {
  Map("libvulkan.so.1");
  Map("libvulkan_driver.so");
  System(kWrite, 1, Address("ready\n"), 6);
  char byte = 0;
  System(kRead, 0, Address(&byte), 1);
  System(kExit, 0);
}
