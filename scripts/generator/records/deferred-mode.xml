<?xml version="1.0" encoding="UTF-8"?>
<!-- The notes by which late messages find their debug callbacks, and the one that says when to recommend them. -->
<registry>
  <commands>
    <!-- In deferred mode: the set of callbacks, mostly one instance's, that hears of this thread's calls from now on. -->
    <command>
      <proto><type>void</type> <name>audience</name></proto>
      <param><type>uint32_t</type> <name>number</name></param>
    </command>
    <!-- A callback of the thread's audience is about to be destroyed. The verdict has that audience's late messages. -->
    <command>
      <proto><type>void</type> <name>collectMessages</name></proto>
    </command>
    <!-- Ahead of processExit: how long threads waited for verdicts in auto mode, and how long the process was checked. -->
    <command>
      <proto><type>void</type> <name>timeWaited</name></proto>
      <param><type>uint32_t</type> <name>waitedMilliseconds</name></param>
      <param><type>uint32_t</type> <name>checkedMilliseconds</name></param>
    </command>
  </commands>
</registry>
