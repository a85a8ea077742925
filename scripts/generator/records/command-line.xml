<?xml version="1.0" encoding="UTF-8"?>
<registry>
  <commands>
    <!-- Follows processInfo. On Linux each word ends with a zero byte. Windows has one line, and no such byte. -->
    <command>
      <proto><type>void</type> <name>commandLine</name></proto>
      <param><type>uint32_t</type> <name>size</name></param>
      <param len="size">const <type>uint8_t</type>* <name>text</name></param>
    </command>
  </commands>
</registry>
