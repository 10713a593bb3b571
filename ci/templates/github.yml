# Written by `build ci init`. Each run asks the project for its targets.
name: Crossway

on:
  push:
  pull_request:

permissions:
  contents: read

# The build sees every variable, so each has a prefix: Makefiles read plain names as their own.
env:
  # A git address or a tarball. On npm, the name crossway belongs to an unrelated package.
  CROSSWAY_PACKAGE: ./.ci/crossway.tgz
  CROSSWAY_CI_PROJECT_DIR: .
  # For `build ci matrix`, one to a line.
  CROSSWAY_CI_MATRIX_OPTIONS: --target=all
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
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          submodules: recursive
      - uses: actions/setup-node@v7
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install Crossway
        run: npm install --global -- "$CROSSWAY_PACKAGE"
      - name: List the jobs
        id: list
        run: |
          mapfile -t options < <(grep . <<< "$CROSSWAY_CI_MATRIX_OPTIONS")
          jobs=$(build ci matrix -C "$CROSSWAY_CI_PROJECT_DIR" "${options[@]}")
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
      CROSSWAY_CI_TARGET: ${{ matrix.target }}
      CROSSWAY_CI_CONFIG: ${{ matrix.config }}
      CROSSWAY_CI_TEST: ${{ matrix.test }}
      CROSSWAY_CI_ID: ${{ matrix.id }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          submodules: recursive
      - uses: actions/setup-node@v7
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install Crossway
        run: |
          npm install --global -- "$CROSSWAY_PACKAGE"
          {
            echo "CROSSWAY_CACHE_DIR=${CROSSWAY_CACHE_DIR:-$RUNNER_TEMP/crossway/cache}"
            echo "CROSSWAY_ACTION_CACHE_DIR=$RUNNER_TEMP/crossway/actions"
            echo "CROSSWAY_CI_PACKAGES=$RUNNER_TEMP/crossway/packages.tar.gz"
          } >> "$GITHUB_ENV"
          if [ -f "$CROSSWAY_CI_PROJECT_DIR/build.lock" ]; then
            echo "CROSSWAY_CI_LOCKED=--locked" >> "$GITHUB_ENV"
          else
            echo "::notice::There is no build.lock, so toolchains may change. Run 'build package lock' and commit it."
          fi
      - name: Restore the packages
        id: packages
        uses: actions/cache/restore@v6
        with:
          path: ${{ runner.temp }}/crossway/packages.tar.gz
          key: ${{ matrix.cacheKey }}
      - name: Fill the store
        run: |
          # What a damaged cache lacks is downloaded.
          if [ -f "$CROSSWAY_CI_PACKAGES" ]; then build package import "$CROSSWAY_CI_PACKAGES" || rm "$CROSSWAY_CI_PACKAGES"; fi
          options=(-C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET" --config="$CROSSWAY_CI_CONFIG" ${CROSSWAY_CI_LOCKED:+"$CROSSWAY_CI_LOCKED"})
          if [ "$CROSSWAY_CI_TEST" != true ]; then options+=(--build-only); fi
          build package export "$CROSSWAY_CI_PACKAGES" --if-changed "${options[@]}"
      - name: Save the packages
        if: steps.packages.outputs.cache-hit != 'true'
        uses: actions/cache/save@v6
        with:
          path: ${{ runner.temp }}/crossway/packages.tar.gz
          key: ${{ matrix.cacheKey }}
      - name: Restore earlier results
        uses: actions/cache@v6
        with:
          path: ${{ runner.temp }}/crossway/actions
          key: crossway-actions-${{ matrix.id }}@${{ github.sha }}
          restore-keys: crossway-actions-${{ matrix.id }}@
      - name: Build and test
        if: matrix.test
        run: |
          build test -C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET" --config="$CROSSWAY_CI_CONFIG" ${CROSSWAY_CI_LOCKED:+"$CROSSWAY_CI_LOCKED"} \
            --junit "$RUNNER_TEMP/reports/$CROSSWAY_CI_ID.xml"
      - name: Build, with no test to run here
        if: ${{ !matrix.test }}
        run: build compile -C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET" --config="$CROSSWAY_CI_CONFIG" ${CROSSWAY_CI_LOCKED:+"$CROSSWAY_CI_LOCKED"}
      - name: Keep the report
        if: ${{ !cancelled() && matrix.test }}
        uses: actions/upload-artifact@v7
        with:
          name: junit-${{ matrix.id }}
          path: ${{ runner.temp }}/reports
      - name: Make the archive
        if: github.ref_type == 'tag' && matrix.release
        run: |
          build dist -C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET" ${CROSSWAY_CI_LOCKED:+"$CROSSWAY_CI_LOCKED"}
          cp -R "$CROSSWAY_CI_PROJECT_DIR/_build/dist" "$RUNNER_TEMP/dist"
          mv "$RUNNER_TEMP/dist/SHA256SUMS" "$RUNNER_TEMP/dist/$CROSSWAY_CI_ID.sums"
      - name: Keep the archive
        if: github.ref_type == 'tag' && matrix.release
        uses: actions/upload-artifact@v7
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
      - uses: actions/download-artifact@v8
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
          CROSSWAY_CI_TAG: ${{ github.ref_name }}
        run: |
          if gh release view -- "$CROSSWAY_CI_TAG" > /dev/null 2>&1; then
            gh release upload --clobber -- "$CROSSWAY_CI_TAG" ./*
          else
            gh release create --verify-tag --generate-notes -- "$CROSSWAY_CI_TAG" ./*
          fi
