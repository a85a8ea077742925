// What a script can ask of the operating system. A handle is a descriptor on POSIX and an NT handle on Windows.
// A call that the system refuses ends the process through Fail().
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace interlock::script::os {

using Handle = uint64_t;

// Keeps crashes from leaving dumps or dialogs, and returns the command line in UTF-8.
std::vector<std::string> StartUp(int argc, char** argv);

// Events go to standard output until a file is named.
void OpenEventFile(const std::string& path);
void AppendEvent(const std::string& line);

uint32_t ProcessId();
uint32_t ThreadId();

// Ends this process after a while, so that a stuck script never outlives its test. A forked child must ask again.
void LimitLifetime(uint64_t seconds);
// Ends this process with `status`, and runs no exit handler.
[[noreturn]] void Quit(int status);
// Ends this process with no chance to clean up.
[[noreturn]] void KillSelf();

// Returns 0 in the child.
uint64_t Fork();
// Starts this executable again.
uint64_t Spawn(const std::vector<std::string>& arguments);
// Replaces this process's image with a new one of this executable.
[[noreturn]] void Exec(const std::vector<std::string>& arguments);
// Returns the exit status; on POSIX, 128 plus the number of a fatal signal.
uint64_t WaitForProcess(uint64_t process);

// Returns the reading and the writing end. Children inherit both.
std::pair<Handle, Handle> OpenPipe();
void Send(Handle pipe, uint64_t value);
uint64_t Receive(Handle pipe);
// The receiver gets a handle of its own to the same object. On Windows the sender must live until then.
void SendHandle(Handle pipe, Handle handle);
Handle ReceiveHandle(Handle pipe);

Handle Duplicate(Handle handle);
// Closes `target`, and gives its number to a duplicate of `handle`.
void DuplicateOnto(Handle handle, Handle target);
void Inherit(Handle handle);
void Close(Handle handle);
// Does nothing on POSIX, where an emulated NT handle is only a number.
void CloseNtHandle(Handle handle);
void InheritNtHandle(Handle handle);
// What `poll` says when asked for POLLIN. On Windows, 1 if the object is signalled.
uint64_t Poll(Handle handle, uint64_t milliseconds);
// An open file, which is never a synchronization object.
Handle OpenFile();
// An eventfd, or an event.
Handle NewEvent();

// Returns `size` writable bytes, at most a page, that end where an unreadable page begins.
void* AllocateBeforeGuardPage(size_t size);

}  // namespace interlock::script::os
