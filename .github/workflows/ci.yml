name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # The tests take their drivers from Debian's packages, and Debian 12 sets the prebuilds' glibc floor.
    container:
      image: node:20-bookworm
      options: --init --shm-size 1g --cap-add SYS_PTRACE
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: npm test
      - run: npm run test:windows
      - run: npm run test:sanitizers
      - run: npm run test:package
      - run: npm run typecheck && npm run lint && npm run lint:native
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: vk-interlock-*.tgz

  windows:
    runs-on: windows-2022
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Build everything with MSVC
        run: npm run build
      - run: npm run prebuilds
      # The job is elevated, so the loader reads the machine's registry keys and no path variable.
      - name: Take the loader and SwiftShader from Chrome
        run: |
          $driver = Get-ChildItem "$env:ProgramFiles\Google\Chrome" -Recurse -Filter vk_swiftshader_icd.json | Select-Object -First 1
          reg add HKLM\SOFTWARE\Khronos\Vulkan\Drivers /v $driver.FullName /t REG_DWORD /d 0 /f
          Add-Content $env:GITHUB_PATH $driver.DirectoryName
      - run: node dist/cli/main.js register
      - run: node dist/cli/main.js doctor
      - run: npm run demo
      - name: Run the tests that need no Debian package
        run: npx vitest run test/features/settings/settings.test.ts test/features/cli/shell.test.ts test/features/api/matchers.test.ts
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-win32-x64-msvc
          path: |
            prebuilds/win32-x64
            !prebuilds/win32-x64/node-path.txt
