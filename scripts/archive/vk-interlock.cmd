@echo off
rem Runs vk-interlock on the Node.js that came with it.
"%~dp0..\runtime\node.exe" "%~dp0..\dist\cli\main.js" %*
