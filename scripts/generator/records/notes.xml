<?xml version="1.0" encoding="UTF-8"?>
<!--
  Notes: records that are not Vulkan calls. They carry what only the application's process or the operating system
  can tell. They are written like vk.xml so that they get their encoders, types and decoders from the same generator.
  Stored traces depend on these layouts: add a new note instead of changing one.
-->
<registry>
  <enums name="HandleRole" type="enum">
    <enum value="0" name="HANDLE_IMPORTED"/>
    <enum value="1" name="HANDLE_EXPORTED"/>
    <!-- Given to vk_interlock.h. It is an import if the object is known, and otherwise where the object comes from. -->
    <enum value="2" name="HANDLE_DECLARED"/>
    <!-- It is only asked about, and stays the application's. -->
    <enum value="3" name="HANDLE_QUERIED"/>
    <!-- Its import has failed, so it is the application's again. It gets a number, as an export does. -->
    <enum value="4" name="HANDLE_REFUSED"/>
    <!-- It was exported, and its number is free now. Nothing is examined, and no note takes its place. -->
    <enum value="5" name="HANDLE_CLOSED"/>
  </enums>
  <enums name="HandleKind" type="enum">
    <enum value="0" name="HANDLE_OPAQUE_FD"/>
    <enum value="1" name="HANDLE_SYNC_FD"/>
    <enum value="2" name="HANDLE_NT"/>
    <enum value="3" name="HANDLE_MEMORY_FD"/>
    <enum value="4" name="HANDLE_MEMORY_NT"/>
  </enums>
  <enums name="HandleState" type="enum">
    <!-- The system cannot tell. -->
    <enum value="0" name="HANDLE_UNKNOWN"/>
    <enum value="1" name="HANDLE_OPEN"/>
    <!-- The handle is not open, or no object has the name. -->
    <enum value="2" name="HANDLE_MISSING"/>
    <!-- The object's type cannot be that of the kind that was offered. -->
    <enum value="3" name="HANDLE_WRONG_TYPE"/>
  </enums>
  <types>
    <type category="struct" name="StackFrame">
      <member>const <type>char</type>* <name>module</name></member>
      <member><type>uint64_t</type> <name>offset</name></member>
    </type>
  </types>
  <commands>
    <!-- From the layer. processInfo is the first record of a process. -->
    <command>
      <proto><type>void</type> <name>processInfo</name></proto>
      <param><type>uint32_t</type> <name>pid</name></param>
      <param>const <type>char</type>* <name>executable</name></param>
      <param>const <type>char</type>* <name>directory</name></param>
      <param><type>uint32_t</type> <name>variableCount</name></param>
      <param len="variableCount,null-terminated">const <type>char</type>* const* <name>variables</name></param>
      <param>const <type>char</type>* <name>settingsPath</name></param>
      <param><type>uint32_t</type> <name>settingsSize</name></param>
      <param len="settingsSize">const <type>uint8_t</type>* <name>settingsFile</name></param>
      <param><type>VkBool32</type> <name>hasConsole</name></param>
    </command>
    <!-- One value list of VK_EXT_layer_settings, ahead of its vkCreateInstance. -->
    <command>
      <proto><type>void</type> <name>layerSetting</name></proto>
      <param>const <type>char</type>* <name>layer</name></param>
      <param>const <type>char</type>* <name>key</name></param>
      <param><type>uint32_t</type> <name>valueCount</name></param>
      <param len="valueCount,null-terminated">const <type>char</type>* const* <name>values</name></param>
    </command>
    <!-- Defines a site's number, ahead of the first call from it. -->
    <command>
      <proto><type>void</type> <name>callSite</name></proto>
      <param><type>uint32_t</type> <name>site</name></param>
      <param><type>uint32_t</type> <name>frameCount</name></param>
      <param len="frameCount">const <type>StackFrame</type>* <name>frames</name></param>
    </command>
    <!-- Within vkCreateDevice. A UUID of zeros and a difference of 0 mean that the driver could not be asked. -->
    <command>
      <proto><type>void</type> <name>deviceInfo</name></proto>
      <param><type>VkInstance</type> <name>instance</name></param>
      <param><type>uint8_t</type> <name>deviceUUID</name>[16]</param>
      <param><type>uint8_t</type> <name>driverUUID</name>[16]</param>
      <param><type>uint64_t</type> <name>maxTimelineSemaphoreValueDifference</name></param>
      <param><type>uint32_t</type> <name>familyCount</name></param>
      <param len="familyCount">const <type>uint32_t</type>* <name>familyFlags</name></param>
    </command>
    <!-- What the driver says of one handle type, ahead of the first call that uses it. -->
    <command>
      <proto><type>void</type> <name>externalProperties</name></proto>
      <param><type>VkDevice</type> <name>device</name></param>
      <param><type>VkObjectType</type> <name>objectType</name></param>
      <param><type>VkBool32</type> <name>timeline</name></param>
      <param><type>uint32_t</type> <name>handleType</name></param>
      <param><type>VkBool32</type> <name>exportable</name></param>
      <param><type>uint32_t</type> <name>compatibleHandleTypes</name></param>
      <param><type>uint32_t</type> <name>exportFromImportedHandleTypes</name></param>
    </command>
    <!-- The counter of a shared timeline semaphore, ahead of a call that signals, replaces or destroys it. -->
    <command>
      <proto><type>void</type> <name>counterValue</name></proto>
      <param><type>VkSemaphore</type> <name>semaphore</name></param>
      <param><type>uint64_t</type> <name>value</name></param>
    </command>
    <!-- Asks the addon to examine a handle or a name: ahead of an import, and ahead of an export's return. -->
    <command>
      <proto><type>void</type> <name>offerHandle</name></proto>
      <param><type>HandleRole</type> <name>role</name></param>
      <param><type>HandleKind</type> <name>kind</name></param>
      <param><type>uint64_t</type> <name>value</name></param>
      <param><type>LPCWSTR</type> <name>objectName</name></param>
    </command>
    <!-- The process is ending normally. -->
    <command>
      <proto><type>void</type> <name>processExit</name></proto>
    </command>

    <!-- From the addon. handleFacts takes the place of offerHandle. An object or export of 0 is unknown. -->
    <command>
      <proto><type>void</type> <name>handleFacts</name></proto>
      <param><type>HandleState</type> <name>state</name></param>
      <param>const <type>char</type>* <name>typeName</name></param>
      <param><type>uint32_t</type> <name>object</name></param>
      <param><type>uint32_t</type> <name>exportNumber</name></param>
    </command>
    <!-- The exports whose handles the process still holds. -->
    <command>
      <proto><type>void</type> <name>handleAudit</name></proto>
      <param><type>uint32_t</type> <name>heldCount</name></param>
      <param len="heldCount">const <type>uint32_t</type>* <name>held</name></param>
    </command>
    <!-- The last record of a process. `problem` is null unless some of its calls went unchecked. -->
    <command>
      <proto><type>void</type> <name>processGone</name></proto>
      <param>const <type>char</type>* <name>problem</name></param>
    </command>
    <!-- Time has passed. `paused` means that a debugger or job control has stopped one of the processes. -->
    <command>
      <proto><type>void</type> <name>tick</name></proto>
      <param><type>VkBool32</type> <name>paused</name></param>
    </command>
  </commands>
</registry>
