name: Crossway
description: Install Crossway, then build and test a C or C++ project with its toolchains and results cached

inputs:
  target:
    description: Targets, as --target takes them.
    default: all
  config:
    description: The config to build.
    default: Debug
  command:
    description: test, compile or dist. With none, Crossway is only installed.
    default: test
  project-dir:
    description: The folder that holds the project.
    default: .
  package:
    description: A git address or a tarball to install Crossway from. The default is the copy that holds this action.
    default: ""

outputs:
  junit:
    description: The JUnit report of the command test.
    value: ${{ steps.run.outputs.junit }}

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v7
      with:
        node-version: 22
        package-manager-cache: false
    - name: Install Crossway
      id: install
      shell: bash
      env:
        CROSSWAY_CI_COMMAND: ${{ inputs.command }}
        CROSSWAY_CI_PACKAGE: ${{ inputs.package }}
        CROSSWAY_CI_PROJECT_DIR: ${{ inputs.project-dir }}
        CROSSWAY_CI_TARGET: ${{ inputs.target }}
        CROSSWAY_CI_CONFIG: ${{ inputs.config }}
      run: |
        case "$CROSSWAY_CI_COMMAND" in
          test | compile | dist | none) ;;
          *) echo "::error::The input command must be test, compile, dist or none."; exit 2 ;;
        esac
        if [[ $CROSSWAY_CI_PACKAGE =~ ^crossway(@[^:/]*)?$ ]]; then
          echo "::error::On npm, the name crossway belongs to an unrelated package. Give a git address or a tarball."
          exit 2
        fi
        if [ -z "$CROSSWAY_CI_PACKAGE" ]; then
          folder=$(mktemp -d)
          (cd "$GITHUB_ACTION_PATH/../.." && npm pack --pack-destination "$folder")
          CROSSWAY_CI_PACKAGE=$(echo "$folder"/*.tgz)
        fi
        npm install --global -- "$CROSSWAY_CI_PACKAGE"
        {
          echo "CROSSWAY_CACHE_DIR=${CROSSWAY_CACHE_DIR:-$RUNNER_TEMP/crossway/cache}"
          echo "CROSSWAY_ACTION_CACHE_DIR=${CROSSWAY_ACTION_CACHE_DIR:-$RUNNER_TEMP/crossway/actions}"
          echo "CROSSWAY_CACHE_SIZE=${CROSSWAY_CACHE_SIZE:-500M}"
        } >> "$GITHUB_ENV"
        if [ "$CROSSWAY_CI_COMMAND" = none ]; then exit; fi
        jobs=$(build ci matrix -C "$CROSSWAY_CI_PROJECT_DIR" --host=this --target="$CROSSWAY_CI_TARGET" --config="$CROSSWAY_CI_CONFIG")
        digest() { node -p 'crypto.createHash("sha256").update(fs.readFileSync(0)).digest("hex").slice(0, 16)'; }
        {
          echo "packages=crossway-packages-$CROSSWAY_CI_COMMAND-$(digest <<< "$jobs")"
          echo "results=crossway-actions-$RUNNER_OS-$RUNNER_ARCH-$(digest <<< "$CROSSWAY_CI_PROJECT_DIR/$CROSSWAY_CI_TARGET/$CROSSWAY_CI_CONFIG/$CROSSWAY_CI_COMMAND")"
        } >> "$GITHUB_OUTPUT"
    - name: Restore the packages
      id: packages
      if: inputs.command != 'none'
      uses: actions/cache/restore@v6
      with:
        path: ${{ runner.temp }}/crossway/packages.tar.gz
        key: ${{ steps.install.outputs.packages }}
    - name: Fill the store
      if: inputs.command != 'none'
      shell: bash
      env:
        CROSSWAY_CI_COMMAND: ${{ inputs.command }}
        CROSSWAY_CI_PROJECT_DIR: ${{ inputs.project-dir }}
        CROSSWAY_CI_TARGET: ${{ inputs.target }}
        CROSSWAY_CI_CONFIG: ${{ inputs.config }}
      run: |
        packages=$RUNNER_TEMP/crossway/packages.tar.gz
        if [ -f "$packages" ]; then build package import "$packages" || rm "$packages"; fi
        set -- -C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET" --config="$CROSSWAY_CI_CONFIG"
        if [ -f "$CROSSWAY_CI_PROJECT_DIR/build.lock" ]; then set -- "$@" --locked; fi
        if [ "$CROSSWAY_CI_COMMAND" != test ]; then set -- "$@" --build-only; fi
        build package export "$packages" --if-changed "$@"
    - name: Save the packages
      if: inputs.command != 'none' && steps.packages.outputs.cache-hit != 'true'
      uses: actions/cache/save@v6
      with:
        path: ${{ runner.temp }}/crossway/packages.tar.gz
        key: ${{ steps.install.outputs.packages }}
    - name: Restore earlier results
      if: inputs.command != 'none'
      uses: actions/cache@v6
      with:
        path: ${{ env.CROSSWAY_ACTION_CACHE_DIR }}
        key: ${{ steps.install.outputs.results }}@${{ github.sha }}
        restore-keys: ${{ steps.install.outputs.results }}@
    - name: Build
      id: run
      if: inputs.command != 'none'
      shell: bash
      env:
        CROSSWAY_CI_COMMAND: ${{ inputs.command }}
        CROSSWAY_CI_PROJECT_DIR: ${{ inputs.project-dir }}
        CROSSWAY_CI_TARGET: ${{ inputs.target }}
        CROSSWAY_CI_CONFIG: ${{ inputs.config }}
      run: |
        set -- "$CROSSWAY_CI_COMMAND" -C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET"
        if [ "$CROSSWAY_CI_COMMAND" != dist ]; then set -- "$@" --config="$CROSSWAY_CI_CONFIG"; fi
        if [ -f "$CROSSWAY_CI_PROJECT_DIR/build.lock" ]; then set -- "$@" --locked; fi
        if [ "$CROSSWAY_CI_COMMAND" = test ]; then
          set -- "$@" --junit "$RUNNER_TEMP/crossway/junit.xml"
          echo "junit=$RUNNER_TEMP/crossway/junit.xml" >> "$GITHUB_OUTPUT"
        fi
        build "$@"
