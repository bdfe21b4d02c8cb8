# Tests on three systems, and builds every file of a release. It publishes nothing: see
# docs/releasing.md.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/toolchains
      - if: runner.os == 'Linux'
        run: ./x test
      # The other suites need Linux, for its keychain, display and shell.
      - if: runner.os != 'Linux'
        run: cargo test --locked --workspace --exclude anteroom

  program:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/toolchains
      - run: ./x package program
      - run: ./x package npm --from target/programs
      - run: ./x package wheel --from target/programs
      - run: ./x package check
      - uses: actions/upload-artifact@v4
        with:
          name: program-${{ matrix.os }}
          path: target/programs
          if-no-files-found: error

  # One job packs them all, because the launcher's package names every platform's.
  packages:
    needs: [test, program]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/toolchains
      - uses: actions/download-artifact@v4
        with:
          pattern: program-*
          merge-multiple: true
          path: target/programs
      - run: ./x package npm --from target/programs
      - run: ./x package wheel --from target/programs
      - run: ./x package check
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: target/packages
          if-no-files-found: error

  desktop:
    needs: test
    strategy:
      fail-fast: false
      matrix:
        include:
          # The .deb and the AppImage run on the release that built them, and on later ones.
          - { os: ubuntu-22.04, bundle: appimage }
          - { os: macos-15, bundle: dmg }
          - { os: macos-15-intel, bundle: dmg }
          - { os: windows-2025, bundle: nsis }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/toolchains
      - run: npm ci
      - if: runner.os == 'Linux'
        run: ./x package && sudo apt-get install --yes xdg-utils
      - run: npx tauri build --features desktop --bundles ${{ matrix.bundle }} -- --locked
      - uses: actions/upload-artifact@v4
        with:
          name: desktop-${{ matrix.os }}
          path: |
            target/release/bundle/deb/*.deb
            target/release/bundle/appimage/*.AppImage
            target/release/bundle/dmg/*.dmg
            target/release/bundle/nsis/*.exe
          if-no-files-found: error
