/*
 * vk_interlock.h: tells vk-interlock what a program asks of CUDA, OpenGL, NvSciSync or Direct3D 11, so that hangs and
 * races between that API and Vulkan are found. docs/other-apis.md is its manual.
 *
 * Put each call just before the call of the other API that it describes:
 *
 *   interlock_wait(stream, frame, 1);
 *   cudaWaitExternalSemaphoresAsync(...);
 *
 * The calls only tell. None waits for the GPU, signals anything or closes a handle, and all may be made from any
 * thread. With no checker they do nothing, and give null objects. Define INTERLOCK_DISABLE to compile them away.
 *
 * This file is C99 and C++, links nothing, and may be copied into your project. SPDX-License-Identifier: MIT
 */
#ifndef VK_INTERLOCK_H
#define VK_INTERLOCK_H

/* NOLINTBEGIN: this is C */
#include <stddef.h>
#include <stdint.h>

/* A checker takes the headers of its own version and of all earlier ones. */
#define INTERLOCK_HEADER_VERSION 1

/* The kinds of interlock_sync. A Direct3D fence is a timeline. */
#define INTERLOCK_BINARY 0
#define INTERLOCK_TIMELINE 1

/* As a size: up to the end of the memory. */
#define INTERLOCK_WHOLE_SIZE UINT64_MAX

/* Work that runs in order: a CUDA stream, an OpenGL context, a Direct3D 11 context, an engine's queue. */
typedef struct interlock_stream_object* interlock_stream;
/* A semaphore or a fence that is shared with Vulkan. */
typedef struct interlock_sync_object* interlock_sync;
/* Memory that is shared with Vulkan. */
typedef struct interlock_memory_object* interlock_memory;

/* A UTF-16 unit of the name of a Win32 object. */
#ifdef _WIN32
typedef wchar_t interlock_wchar;
#else
typedef uint16_t interlock_wchar;
#endif

/* What the checker's library gives this header. A later version only adds members. `site` is the calling code. */
typedef struct interlock_api {
  interlock_stream (*stream_create)(const void* site, const char* name);
  void (*stream_destroy)(const void* site, interlock_stream);
  interlock_sync (*sync_open)(const void* site, intptr_t handle, int kind, const char* name);
  interlock_sync (*sync_open_named)(const void* site, const interlock_wchar* object, int kind, const char* name);
  void (*sync_close)(const void* site, interlock_sync);
  interlock_memory (*memory_open)(const void* site, intptr_t handle, const char* name);
  interlock_memory (*memory_open_named)(const void* site, const interlock_wchar* object, const char* name);
  void (*memory_close)(const void* site, interlock_memory);
  void (*stream_wait)(const void* site, interlock_stream, interlock_sync, uint64_t value);
  void (*stream_signal)(const void* site, interlock_stream, interlock_sync, uint64_t value);
  void (*stream_read)(const void* site, interlock_stream, interlock_memory, uint64_t offset, uint64_t size);
  void (*stream_write)(const void* site, interlock_stream, interlock_memory, uint64_t offset, uint64_t size);
  void (*stream_follow)(const void* site, interlock_stream, interlock_stream earlier);
  void (*mutex_acquire)(const void* site, interlock_stream, interlock_memory, uint64_t key);
  void (*mutex_release)(const void* site, interlock_stream, interlock_memory, uint64_t key);
  void (*block)(const void* site, interlock_stream);
  void (*unblock)(const void* site, interlock_stream);
  void (*watch_d3d12)(const void* site, void* device);
} interlock_api;

#ifdef __cplusplus
#define INTERLOCK_NULL_ nullptr
#else
#define INTERLOCK_NULL_ NULL
#endif

#ifdef INTERLOCK_DISABLE

#define INTERLOCK_FUNCTION_ static inline
#define INTERLOCK_SITE_ INTERLOCK_NULL_
static inline const interlock_api* interlock_find_(int look_again) {
  (void)look_again;
  return INTERLOCK_NULL_;
}

#else

#include <string.h>

/* The functions are never inlined, so that their return address is the program's own line. */
#ifdef __GNUC__
#define INTERLOCK_FUNCTION_ static __attribute__((noinline, unused))
#define INTERLOCK_SITE_ __builtin_return_address(0)
#define INTERLOCK_LOAD_(variable) __atomic_load_n(&(variable), __ATOMIC_ACQUIRE)
#define INTERLOCK_STORE_(variable, value) __atomic_store_n(&(variable), value, __ATOMIC_RELEASE)
#else
#include <intrin.h>
#define INTERLOCK_FUNCTION_ static __inline __declspec(noinline)
#define INTERLOCK_SITE_ _ReturnAddress()
#define INTERLOCK_LOAD_(variable) (variable)
#define INTERLOCK_STORE_(variable, value) ((variable) = (value))
#endif

typedef const interlock_api* (*interlock_entry_)(uint32_t header_version);

/*
 * The library is the Vulkan layer's. It is there once an instance has loaded it. Before that, and in a process with no
 * instance, it is loaded from the path that `vk-interlock run` puts into VK_INTERLOCK_LIBRARY.
 */
#ifdef _WIN32
#include <windows.h>

static inline interlock_entry_ interlock_load_(void) {
  const DWORD error = GetLastError();
  interlock_entry_ entry = INTERLOCK_NULL_;
  HMODULE library = INTERLOCK_NULL_;
  if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN, L"VkLayer_interlock_validation.dll", &library)) {
    wchar_t path[2048];
    const DWORD length = GetEnvironmentVariableW(L"VK_INTERLOCK_LIBRARY", path, 2048);
    if (length > 0 && length < 2048) library = LoadLibraryW(path);
  }
  if (library) {
    const FARPROC symbol = GetProcAddress(library, "interlock_get_api");
    memcpy(&entry, &symbol, sizeof entry);
  }
  SetLastError(error);
  return entry;
}

#elif defined(__linux__)
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/auxv.h>

/* Before glibc 2.34 these are in libdl, which the Vulkan loader brings. Weak references need no -ldl. */
static void* interlock_dlopen_(const char*, int) __attribute__((weakref("dlopen")));
static void* interlock_dlsym_(void*, const char*) __attribute__((weakref("dlsym")));

static inline interlock_entry_ interlock_load_(void) {
  const int error = errno;
  /* A set-uid program must not load what its caller has chosen. */
  const char* path = getauxval(AT_SECURE) ? INTERLOCK_NULL_ : getenv("VK_INTERLOCK_LIBRARY");
  interlock_entry_ entry = INTERLOCK_NULL_;
  void* library = INTERLOCK_NULL_;
  if (interlock_dlopen_ && interlock_dlsym_) {
    library = interlock_dlopen_("libVkLayer_interlock_validation.so", RTLD_NOW | RTLD_NOLOAD);
    if (!library && path && *path) library = interlock_dlopen_(path, RTLD_NOW);
  }
  if (library) {
    const void* symbol = interlock_dlsym_(library, "interlock_get_api");
    memcpy(&entry, &symbol, sizeof entry);
  }
  errno = error;
  return entry;
}

#else
static inline interlock_entry_ interlock_load_(void) { return INTERLOCK_NULL_; }
#endif

/*
 * Null if there is no checker. One may come later, with an instance, so the search is repeated by the calls that make
 * an object, and by those that are given one.
 */
static inline const interlock_api* interlock_find_(int look_again) {
  static const interlock_api* volatile found;
  static volatile int looked;
  const interlock_api* api = INTERLOCK_LOAD_(found);
  interlock_entry_ entry;
  if (api || (!look_again && INTERLOCK_LOAD_(looked))) return api;
  entry = interlock_load_();
  if (entry) api = entry(INTERLOCK_HEADER_VERSION);
  if (api) INTERLOCK_STORE_(found, api);
  INTERLOCK_STORE_(looked, 1);
  return api;
}

#endif /* INTERLOCK_DISABLE */

/* --- Objects. `name` is for reports, and may be null. */

INTERLOCK_FUNCTION_ interlock_stream interlock_stream_create(const char* name) {
  const interlock_api* api = interlock_find_(1);
  return api ? api->stream_create(INTERLOCK_SITE_, name) : INTERLOCK_NULL_;
}

/* Work that the stream still has goes on, as it does in CUDA. */
INTERLOCK_FUNCTION_ void interlock_stream_destroy(interlock_stream stream) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->stream_destroy(INTERLOCK_SITE_, stream);
}

/*
 * `handle` is a descriptor, a Win32 handle or an NvSciSyncObj, and stays the caller's. Call this before an import takes
 * the handle, in either API. `kind` is INTERLOCK_BINARY or INTERLOCK_TIMELINE.
 */
INTERLOCK_FUNCTION_ interlock_sync interlock_sync_open(intptr_t handle, int kind, const char* name) {
  const interlock_api* api = interlock_find_(1);
  return api ? api->sync_open(INTERLOCK_SITE_, handle, kind, name) : INTERLOCK_NULL_;
}

/* The same, by the name of a Win32 object. */
INTERLOCK_FUNCTION_ interlock_sync interlock_sync_open_named(const interlock_wchar* object, int kind,
                                                             const char* name) {
  const interlock_api* api = interlock_find_(1);
  return api ? api->sync_open_named(INTERLOCK_SITE_, object, kind, name) : INTERLOCK_NULL_;
}

INTERLOCK_FUNCTION_ void interlock_sync_close(interlock_sync object) {
  const interlock_api* api = interlock_find_(object != INTERLOCK_NULL_);
  if (api) api->sync_close(INTERLOCK_SITE_, object);
}

/* `handle` is a descriptor, a Win32 handle or an NvSciBufObj. The rest is as for interlock_sync_open. */
INTERLOCK_FUNCTION_ interlock_memory interlock_memory_open(intptr_t handle, const char* name) {
  const interlock_api* api = interlock_find_(1);
  return api ? api->memory_open(INTERLOCK_SITE_, handle, name) : INTERLOCK_NULL_;
}

INTERLOCK_FUNCTION_ interlock_memory interlock_memory_open_named(const interlock_wchar* object, const char* name) {
  const interlock_api* api = interlock_find_(1);
  return api ? api->memory_open_named(INTERLOCK_SITE_, object, name) : INTERLOCK_NULL_;
}

INTERLOCK_FUNCTION_ void interlock_memory_close(interlock_memory memory) {
  const interlock_api* api = interlock_find_(memory != INTERLOCK_NULL_);
  if (api) api->memory_close(INTERLOCK_SITE_, memory);
}

/* --- Work. Each call gives the stream one more step. */

/* A binary semaphore has no value, and its wait takes its signal. */
INTERLOCK_FUNCTION_ void interlock_wait(interlock_stream stream, interlock_sync object, uint64_t value) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->stream_wait(INTERLOCK_SITE_, stream, object, value);
}

INTERLOCK_FUNCTION_ void interlock_signal(interlock_stream stream, interlock_sync object, uint64_t value) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->stream_signal(INTERLOCK_SITE_, stream, object, value);
}

/* `offset` counts from the start of the allocation. */
INTERLOCK_FUNCTION_ void interlock_read(interlock_stream stream, interlock_memory memory, uint64_t offset,
                                        uint64_t size) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->stream_read(INTERLOCK_SITE_, stream, memory, offset, size);
}

INTERLOCK_FUNCTION_ void interlock_write(interlock_stream stream, interlock_memory memory, uint64_t offset,
                                         uint64_t size) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->stream_write(INTERLOCK_SITE_, stream, memory, offset, size);
}

/* The stream waits for all that `earlier` has been given so far, as it does through a CUDA event or a GL fence. */
INTERLOCK_FUNCTION_ void interlock_follow(interlock_stream stream, interlock_stream earlier) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->stream_follow(INTERLOCK_SITE_, stream, earlier);
}

/* The memory's keyed mutex. Call the first once AcquireSync has succeeded, and the second before ReleaseSync. */
INTERLOCK_FUNCTION_ void interlock_acquire(interlock_stream stream, interlock_memory memory, uint64_t key) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->mutex_acquire(INTERLOCK_SITE_, stream, memory, key);
}

INTERLOCK_FUNCTION_ void interlock_release(interlock_stream stream, interlock_memory memory, uint64_t key) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->mutex_release(INTERLOCK_SITE_, stream, memory, key);
}

/* --- Threads. Put these two around cudaStreamSynchronize, glFinish and the like. */

/* This thread begins to wait for all that the stream has been given. It may wait for several streams at once. */
INTERLOCK_FUNCTION_ void interlock_block(interlock_stream stream) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->block(INTERLOCK_SITE_, stream);
}

/* This thread has seen that work finish. After a poll that found the stream idle, call it with no interlock_block. */
INTERLOCK_FUNCTION_ void interlock_unblock(interlock_stream stream) {
  const interlock_api* api = interlock_find_(stream != INTERLOCK_NULL_);
  if (api) api->unblock(INTERLOCK_SITE_, stream);
}

/* --- Direct3D 12 needs none of the above. Give it an ID3D12Device*, before the device's queues and fences are made. */
INTERLOCK_FUNCTION_ void interlock_watch_d3d12(void* device) {
  const interlock_api* api = interlock_find_(1);
  if (api) api->watch_d3d12(INTERLOCK_SITE_, device);
}
/* NOLINTEND */

#endif /* VK_INTERLOCK_H */
