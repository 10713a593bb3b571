name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # The end-to-end tests are written for a Debian host on x86_64.
  suite:
    runs-on: ubuntu-24.04
    container:
      image: node:20-bookworm
      # Some tests make private mounts, to fill a disk.
      options: --privileged
    timeout-minutes: 90
    env:
      CROSSWAY_CACHE_DIR: /tmp/crossway
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/cache@v6
        with:
          path: /tmp/crossway/store-v1
          key: store-${{ hashFiles('toolchains/**') }}
          restore-keys: store-
      - run: apt-get update && apt-get install --yes zip
      - run: bash .ci/run

  # Packs and installs this checkout, then builds and tests an example as a user would.
  hosts:
    name: ${{ matrix.machine }}
    runs-on: ${{ matrix.machine }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - machine: ubuntu-24.04
            test: host,linux-*,windows-*-x86_64,wasm
            compile: all
          - machine: ubuntu-24.04-arm
            test: host,linux-*,windows-*-arm64,wasm
            compile: all
          - machine: macos-15
            test: host,wasm
            compile: linux-*,windows-gnu-*
          - machine: windows-2025
            test: windows-gnu-x86_64,wasm
            compile: linux-*,windows-gnu-*
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./ci/action
        with:
          project-dir: docs/examples/hello
          target: ${{ matrix.test }}
      - name: Build the other targets
        env:
          CROSSWAY_CI_TARGETS: ${{ matrix.compile }}
        run: build compile -C docs/examples/hello --target="$CROSSWAY_CI_TARGETS"
      - if: ${{ !cancelled() }}
        run: build doctor
