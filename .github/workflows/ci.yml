name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # The tests take their drivers from Debian's packages, and Debian 12 sets the prebuilds' glibc floor.
    container:
      image: node:24-bookworm
      options: --init --shm-size 1g --cap-add SYS_PTRACE
    timeout-minutes: 60
    env:
      TEST_REQUIRE_ALL: "1"
    steps:
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$PWD"
      - run: node scripts/setup.mjs test wine prebuild lint
      - run: npm test
      - run: npm run test:windows
      - run: npm run test:sanitizers
      - run: npm run test:package
      - run: npm run typecheck && npm run lint && npm run lint:native
      - run: mkdir release && npm pack --pack-destination release
      - run: npm run archive -- --out release
      - uses: actions/upload-artifact@v6
        with:
          name: release-linux
          path: release

  windows:
    runs-on: windows-2022
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - name: Build everything with MSVC
        run: npm run build
      - run: npm run prebuilds
      - run: npm run archive -- --out release
      # The job is elevated, so the loader reads the machine's registry keys and no path variable.
      - name: Take the loader and SwiftShader from Chrome
        run: |
          $driver = Get-ChildItem "$env:ProgramFiles\Google\Chrome" -Recurse -Filter vk_swiftshader_icd.json | Select-Object -First 1
          reg add HKLM\SOFTWARE\Khronos\Vulkan\Drivers /v $driver.FullName /t REG_DWORD /d 0 /f
          Add-Content $env:GITHUB_PATH $driver.DirectoryName
      - name: Unpack the archive
        run: |
          Expand-Archive (Get-Item release\*.zip) $env:RUNNER_TEMP\unpacked
          Add-Content $env:GITHUB_PATH (Get-Item $env:RUNNER_TEMP\unpacked\*\bin).FullName
      - run: vk-interlock register
      - run: vk-interlock doctor
      - run: npm run demo
      - name: Run the tests that need no Debian package
        run: npx vitest run test/features/settings/settings.test.ts test/features/cli/shell.test.ts test/features/api/matchers.test.ts
      - uses: actions/upload-artifact@v6
        with:
          name: release-windows
          path: release

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, windows]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: release-*
          merge-multiple: true
      # The files are named after the tag, so a tag that is not the package's version fails here.
      - name: Attach both archives and the npm package to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          name="vk-interlock-${GITHUB_REF_NAME#v}"
          set -- "$name-linux-x64.tar.gz" "$name-windows-x64.zip" "$name.tgz"
          sha256sum "$@" > SHA256SUMS
          gh release view "$GITHUB_REF_NAME" > /dev/null || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber "$@" SHA256SUMS
