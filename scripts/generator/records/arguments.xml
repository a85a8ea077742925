<?xml version="1.0" encoding="UTF-8"?>
<!-- Notes on what the application did to a call's arguments after it had handed them over. -->
<registry>
  <commands>
    <!-- From the addon: what the arrays of a long wait hold now, if that is news. A wait for fences has no values. -->
    <command>
      <proto><type>void</type> <name>waitChanged</name></proto>
      <param><type>uint32_t</type> <name>thread</name></param>
      <param><type>uint32_t</type> <name>count</name></param>
      <param len="count">const <type>uint64_t</type>* <name>handles</name></param>
      <param len="count">const <type>uint64_t</type>* <name>values</name></param>
    </command>
    <!-- Ahead of an import's return: the layer keeps the number of the imported descriptor occupied. -->
    <command>
      <proto><type>void</type> <name>descriptorKept</name></proto>
      <param><type>int</type> <name>fd</name></param>
    </command>
    <!-- Somebody else has closed a number that was kept. -->
    <command>
      <proto><type>void</type> <name>descriptorClosed</name></proto>
      <param><type>int</type> <name>fd</name></param>
    </command>
  </commands>
</registry>
