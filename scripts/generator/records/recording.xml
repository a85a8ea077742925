<?xml version="1.0" encoding="UTF-8"?>
<!-- What a command buffer does to resources that can be shared. docs/trace-format.md explains the members. -->
<registry>
  <enums name="UseKind" type="enum">
    <enum value="0" name="USE_READ"/>
    <enum value="1" name="USE_WRITE"/>
    <enum value="2" name="USE_POSSIBLE_READ"/>
    <enum value="3" name="USE_POSSIBLE_WRITE"/>
    <enum value="4" name="USE_BARRIER"/>
    <enum value="5" name="USE_EXECUTE"/>
  </enums>
  <types>
    <type category="struct" name="RecordingPlace">
      <member>const <type>char</type>* <name>command</name></member>
      <member><type>uint32_t</type> <name>site</name></member>
      <member><type>uint32_t</type> <name>thread</name></member>
    </type>
    <!-- `place` counts from 0. `part`, `rows` and `barrier` count from 1, and 0 is none. Only an image has a part. -->
    <type category="struct" name="RecordedUse">
      <member><type>UseKind</type> <name>kind</name></member>
      <member><type>uint32_t</type> <name>place</name></member>
      <member><type>uint64_t</type> <name>object</name></member>
      <member><type>uint64_t</type> <name>offset</name></member>
      <member><type>uint64_t</type> <name>size</name></member>
      <member><type>uint32_t</type> <name>part</name></member>
      <member><type>uint32_t</type> <name>rows</name></member>
      <member><type>uint32_t</type> <name>barrier</name></member>
    </type>
    <!-- Counts and extents may reach beyond the image. The extent is in texels of `extentFormat`, if that is not 0. -->
    <type category="struct" name="ImagePart">
      <member><type>VkImageSubresourceRange</type> <name>range</name></member>
      <member><type>VkOffset3D</type> <name>offset</name></member>
      <member><type>VkExtent3D</type> <name>extent</name></member>
      <member><type>uint32_t</type> <name>extentFormat</name></member>
    </type>
    <!-- How texels lie in a buffer, as in VkBufferImageCopy. With a format of 0, a texel is a byte. -->
    <type category="struct" name="BufferRows">
      <member><type>uint32_t</type> <name>format</name></member>
      <member><type>uint32_t</type> <name>aspect</name></member>
      <member><type>uint32_t</type> <name>rowLength</name></member>
      <member><type>uint32_t</type> <name>imageHeight</name></member>
      <member><type>VkExtent3D</type> <name>extent</name></member>
    </type>
    <!-- `index` is the barrier's position in its array. -->
    <type category="struct" name="RecordedBarrier">
      <member><type>uint32_t</type> <name>srcQueueFamilyIndex</name></member>
      <member><type>uint32_t</type> <name>dstQueueFamilyIndex</name></member>
      <member><type>VkImageLayout</type> <name>oldLayout</name></member>
      <member><type>VkImageLayout</type> <name>newLayout</name></member>
      <member><type>uint32_t</type> <name>index</name></member>
    </type>
  </types>
  <commands>
    <!-- Ahead of vkEndCommandBuffer. If there were too many uses, it is `overflowed` and holds none. -->
    <command>
      <proto><type>void</type> <name>recordedUses</name></proto>
      <param><type>VkBool32</type> <name>overflowed</name></param>
      <param><type>uint32_t</type> <name>placeCount</name></param>
      <param len="placeCount">const <type>RecordingPlace</type>* <name>places</name></param>
      <param><type>uint32_t</type> <name>useCount</name></param>
      <param len="useCount">const <type>RecordedUse</type>* <name>uses</name></param>
      <param><type>uint32_t</type> <name>partCount</name></param>
      <param len="partCount">const <type>ImagePart</type>* <name>parts</name></param>
      <param><type>uint32_t</type> <name>rowsCount</name></param>
      <param len="rowsCount">const <type>BufferRows</type>* <name>rows</name></param>
      <param><type>uint32_t</type> <name>barrierCount</name></param>
      <param len="barrierCount">const <type>RecordedBarrier</type>* <name>barriers</name></param>
    </command>
  </commands>
</registry>
