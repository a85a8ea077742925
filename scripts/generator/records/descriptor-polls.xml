<?xml version="1.0" encoding="UTF-8"?>
<!-- The notes by which an unsignalled sync descriptor proves that work was unfinished at a submission. -->
<registry>
  <commands>
    <!-- From the layer, ahead of a submission that uses shared memory. It asks the addon to poll. -->
    <command>
      <proto><type>void</type> <name>pollDescriptors</name></proto>
    </command>
    <!-- From the addon, in its place: the exports whose sync descriptors are still unsignalled. -->
    <command>
      <proto><type>void</type> <name>unsignalledDescriptors</name></proto>
      <param><type>uint32_t</type> <name>exportCount</name></param>
      <param len="exportCount">const <type>uint32_t</type>* <name>exports</name></param>
    </command>
  </commands>
</registry>
