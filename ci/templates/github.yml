# Written by `build ci init`. Each run asks the project for its targets.
name: Crossway

on:
  push:
  pull_request:

permissions:
  contents: read

env:
  # Anything that `npm install` takes.
  CROSSWAY_PACKAGE: crossway
  PROJECT_DIR: .
  # For `build ci matrix`, one to a line.
  MATRIX_OPTIONS: --target=all
  # The limit of each job's action cache.
  CROSSWAY_CACHE_SIZE: 500M

defaults:
  run:
    shell: bash

jobs:
  matrix:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    outputs:
      jobs: ${{ steps.list.outputs.jobs }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
          submodules: recursive
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install Crossway
        run: npm install --global -- "$CROSSWAY_PACKAGE"
      - name: List the jobs
        id: list
        run: |
          mapfile -t options < <(grep . <<< "$MATRIX_OPTIONS")
          jobs=$(build ci matrix -C "$PROJECT_DIR" "${options[@]}")
          printf 'jobs=%s\n' "$jobs" >> "$GITHUB_OUTPUT"

  build:
    name: ${{ matrix.target }} ${{ matrix.config }}
    needs: matrix
    runs-on: ${{ matrix.machine }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix: ${{ fromJSON(needs.matrix.outputs.jobs) }}
    env:
      TARGET: ${{ matrix.target }}
      CONFIG: ${{ matrix.config }}
      TEST: ${{ matrix.test }}
      ID: ${{ matrix.id }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
          submodules: recursive
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install Crossway
        run: |
          npm install --global -- "$CROSSWAY_PACKAGE"
          {
            echo "CROSSWAY_CACHE_DIR=${CROSSWAY_CACHE_DIR:-$RUNNER_TEMP/crossway/cache}"
            echo "CROSSWAY_ACTION_CACHE_DIR=$RUNNER_TEMP/crossway/actions"
            echo "PACKAGES=$RUNNER_TEMP/crossway/packages.tar.gz"
          } >> "$GITHUB_ENV"
          if [ -f "$PROJECT_DIR/build.lock" ]; then
            echo "LOCKED=--locked" >> "$GITHUB_ENV"
          else
            echo "::notice::There is no build.lock, so toolchains may change. Run 'build package lock' and commit it."
          fi
      - name: Restore the packages
        id: packages
        uses: actions/cache/restore@v5
        with:
          path: ${{ runner.temp }}/crossway/packages.tar.gz
          key: ${{ matrix.cacheKey }}
      - name: Fill the store
        run: |
          # What a damaged cache lacks is downloaded.
          if [ -f "$PACKAGES" ]; then build package import "$PACKAGES" || rm "$PACKAGES"; fi
          options=(-C "$PROJECT_DIR" --target="$TARGET" --config="$CONFIG" ${LOCKED:+"$LOCKED"})
          if [ "$TEST" != true ]; then options+=(--build-only); fi
          build package export "$PACKAGES" --if-changed "${options[@]}"
      - name: Save the packages
        if: steps.packages.outputs.cache-hit != 'true'
        uses: actions/cache/save@v5
        with:
          path: ${{ runner.temp }}/crossway/packages.tar.gz
          key: ${{ matrix.cacheKey }}
      - name: Restore earlier results
        uses: actions/cache@v5
        with:
          path: ${{ runner.temp }}/crossway/actions
          key: crossway-actions-${{ matrix.id }}@${{ github.sha }}
          restore-keys: crossway-actions-${{ matrix.id }}@
      - name: Build and test
        if: matrix.test
        run: |
          build test -C "$PROJECT_DIR" --target="$TARGET" --config="$CONFIG" ${LOCKED:+"$LOCKED"} \
            --junit "$RUNNER_TEMP/reports/$ID.xml"
      - name: Build, with no test to run here
        if: ${{ !matrix.test }}
        run: build compile -C "$PROJECT_DIR" --target="$TARGET" --config="$CONFIG" ${LOCKED:+"$LOCKED"}
      - name: Keep the report
        if: ${{ !cancelled() && matrix.test }}
        uses: actions/upload-artifact@v6
        with:
          name: junit-${{ matrix.id }}
          path: ${{ runner.temp }}/reports
      - name: Make the archive
        if: github.ref_type == 'tag' && matrix.release
        run: |
          build dist -C "$PROJECT_DIR" --target="$TARGET" ${LOCKED:+"$LOCKED"}
          cp -R "$PROJECT_DIR/_build/dist" "$RUNNER_TEMP/dist"
          mv "$RUNNER_TEMP/dist/SHA256SUMS" "$RUNNER_TEMP/dist/$ID.sums"
      - name: Keep the archive
        if: github.ref_type == 'tag' && matrix.release
        uses: actions/upload-artifact@v6
        with:
          name: dist-${{ matrix.id }}
          path: ${{ runner.temp }}/dist
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: dist-*
          merge-multiple: true
      - name: Merge and check the sums
        run: |
          LC_ALL=C sort -k 2 ./*.sums > SHA256SUMS
          rm ./*.sums
          sha256sum -c SHA256SUMS
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
          TAG: ${{ github.ref_name }}
        run: |
          if gh release view -- "$TAG" > /dev/null 2>&1; then
            gh release upload --clobber -- "$TAG" ./*
          else
            gh release create --verify-tag --generate-notes -- "$TAG" ./*
          fi
