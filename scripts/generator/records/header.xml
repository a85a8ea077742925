<?xml version="1.0" encoding="UTF-8"?>
<!--
  The calls of include/vk_interlock.h. A call that makes an object has that object as its first parameter.
  `kind="call"` marks a call of an API other than Vulkan: unlike a note, it has a site, a verdict and a return.
-->
<registry>
  <commands>
    <command kind="call">
      <proto><type>void</type> <name>interlock_stream_create</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param>const <type>char</type>* <name>name</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_stream_destroy</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_sync_open</name></proto>
      <param><type>uint64_t</type> <name>sync</name></param>
      <param><type>uint64_t</type> <name>handle</name></param>
      <param><type>VkBool32</type> <name>isDescriptor</name></param>
      <param><type>int</type> <name>kind</name></param>
      <param>const <type>char</type>* <name>name</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_sync_open_named</name></proto>
      <param><type>uint64_t</type> <name>sync</name></param>
      <param><type>LPCWSTR</type> <name>objectName</name></param>
      <param><type>int</type> <name>kind</name></param>
      <param>const <type>char</type>* <name>name</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_sync_close</name></proto>
      <param><type>uint64_t</type> <name>sync</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_memory_open</name></proto>
      <param><type>uint64_t</type> <name>memory</name></param>
      <param><type>uint64_t</type> <name>handle</name></param>
      <param>const <type>char</type>* <name>name</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_memory_open_named</name></proto>
      <param><type>uint64_t</type> <name>memory</name></param>
      <param><type>LPCWSTR</type> <name>objectName</name></param>
      <param>const <type>char</type>* <name>name</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_memory_close</name></proto>
      <param><type>uint64_t</type> <name>memory</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_wait</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>sync</name></param>
      <param><type>uint64_t</type> <name>value</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_signal</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>sync</name></param>
      <param><type>uint64_t</type> <name>value</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_read</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>memory</name></param>
      <param><type>uint64_t</type> <name>offset</name></param>
      <param><type>uint64_t</type> <name>size</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_write</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>memory</name></param>
      <param><type>uint64_t</type> <name>offset</name></param>
      <param><type>uint64_t</type> <name>size</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_follow</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>earlier</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_acquire</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>memory</name></param>
      <param><type>uint64_t</type> <name>key</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_release</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
      <param><type>uint64_t</type> <name>memory</name></param>
      <param><type>uint64_t</type> <name>key</name></param>
    </command>
    <!-- It returns just ahead of its thread's next interlock_block or interlock_unblock. -->
    <command kind="call">
      <proto><type>void</type> <name>interlock_block</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_unblock</name></proto>
      <param><type>uint64_t</type> <name>stream</name></param>
    </command>
    <!-- A header of this version has asked for the library's functions, and has got none. -->
    <command>
      <proto><type>void</type> <name>headerRefused</name></proto>
      <param><type>uint32_t</type> <name>version</name></param>
      <param><type>uint32_t</type> <name>newestKnown</name></param>
    </command>
  </commands>
</registry>
