<?xml version="1.0" encoding="UTF-8"?>
<!-- What the driver and the system say of memory that can be shared. docs/trace-format.md explains the members. -->
<registry>
  <types>
    <!-- With no features, the driver does not support the handle type for the resource. -->
    <type category="struct" name="HandleTypeSupport">
      <member><type>VkExternalMemoryHandleTypeFlagBits</type> <name>handleType</name></member>
      <member><type>VkExternalMemoryFeatureFlags</type> <name>features</name></member>
      <member><type>VkExternalMemoryHandleTypeFlags</type> <name>compatibleHandleTypes</name></member>
    </type>
  </types>
  <commands>
    <!-- Ahead of the creation of a buffer or image. A handle type that could not be asked about is left out. -->
    <command>
      <proto><type>void</type> <name>resourceSupport</name></proto>
      <param><type>uint32_t</type> <name>typeCount</name></param>
      <param len="typeCount">const <type>HandleTypeSupport</type>* <name>types</name></param>
    </command>
    <!-- Ahead of that creation's return: the size in its memory requirements. -->
    <command>
      <proto><type>void</type> <name>resourceSize</name></proto>
      <param><type>uint64_t</type> <name>size</name></param>
    </command>
    <!-- Ahead of the import of a handle that is not opaque: the memory types that the driver allows for it. -->
    <command>
      <proto><type>void</type> <name>importableTypes</name></proto>
      <param><type>uint32_t</type> <name>memoryTypeBits</name></param>
    </command>
    <!-- Ahead of a call that takes a host pointer. An alignment of 0 is unknown. -->
    <command>
      <proto><type>void</type> <name>hostPointerFacts</name></proto>
      <param><type>uint64_t</type> <name>alignment</name></param>
      <param><type>VkBool32</type> <name>mapped</name></param>
    </command>
    <!-- For the addon alone: the handle that was just offered is of `memory`, or else that memory is being freed. -->
    <command>
      <proto><type>void</type> <name>exportedMemory</name></proto>
      <param><type>VkDeviceMemory</type> <name>memory</name></param>
      <param><type>uint64_t</type> <name>value</name></param>
      <param><type>VkBool32</type> <name>freed</name></param>
    </command>
  </commands>
</registry>
