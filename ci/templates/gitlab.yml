# Written by `build ci init gitlab`. Run it again with --force when the project's targets or tests change.
stages: [build, release]

# The build sees every variable, so each has a prefix: Makefiles read plain names as their own.
variables:
  # A git address or a tarball. On npm, the name crossway belongs to an unrelated package.
  CROSSWAY_PACKAGE: ./.ci/crossway.tgz
  CROSSWAY_CI_PROJECT_DIR: .
  # The limit of each job's action cache.
  CROSSWAY_CACHE_SIZE: 500M
  GIT_SUBMODULE_STRATEGY: recursive

build:
  stage: build
  image: node:22
  # CROSSWAY_CI_MACHINE names a runner of GitLab.com. On your own server, put your runners' tags there.
  tags: [$CROSSWAY_CI_MACHINE]
  parallel:
    matrix:
      - CROSSWAY_CI_TARGET: host
  # GitLab keeps only what is inside the checkout.
  cache:
    - key: crossway-packages-$CROSSWAY_CI_ID
      paths: [.crossway/packages.tar.gz]
      when: always
    - key: crossway-actions-$CROSSWAY_CI_ID
      paths: [.crossway/actions]
      when: always
  script:
    - npm install --global -- "$CROSSWAY_PACKAGE"
    - |
      export CROSSWAY_CACHE_DIR="${CROSSWAY_CACHE_DIR:-$HOME/.cache/crossway}"
      export CROSSWAY_ACTION_CACHE_DIR="$PWD/.crossway/actions"
      packages=.crossway/packages.tar.gz
      set -- -C "$CROSSWAY_CI_PROJECT_DIR" --target="$CROSSWAY_CI_TARGET"
      if [ -f "$CROSSWAY_CI_PROJECT_DIR/build.lock" ]; then
        set -- "$@" --locked
      else
        echo "There is no build.lock, so toolchains may change. Run 'build package lock' and commit it."
      fi
    # What a damaged cache lacks is downloaded.
    - if [ -f "$packages" ]; then build package import "$packages" || rm "$packages"; fi
    - |
      if [ "$CROSSWAY_CI_TEST" = true ]; then
        build package export "$packages" --if-changed "$@" --config="$CROSSWAY_CI_CONFIG"
        build test "$@" --config="$CROSSWAY_CI_CONFIG" --junit ".crossway/reports/$CROSSWAY_CI_ID.xml"
      else
        build package export "$packages" --if-changed --build-only "$@" --config="$CROSSWAY_CI_CONFIG"
        build compile "$@" --config="$CROSSWAY_CI_CONFIG"
      fi
    - |
      if [ -n "${CI_COMMIT_TAG:-}" ] && [ "$CROSSWAY_CI_RELEASE" = true ]; then
        build dist "$@"
        cp -R "$CROSSWAY_CI_PROJECT_DIR/_build/dist" .crossway/dist
        mv .crossway/dist/SHA256SUMS ".crossway/dist/$CROSSWAY_CI_ID.sums"
      fi
  artifacts:
    when: always
    expire_in: 1 week
    paths: [.crossway/dist, .crossway/reports]
    reports:
      junit: .crossway/reports/*.xml

release:
  stage: release
  image: registry.gitlab.com/gitlab-org/cli:latest
  rules:
    - if: $CI_COMMIT_TAG
  script:
    - mv .crossway/dist crossway-release
    - (cd crossway-release && LC_ALL=C sort -k 2 ./*.sums > SHA256SUMS && rm ./*.sums && sha256sum -c SHA256SUMS)
  artifacts:
    expire_in: never
    paths: [crossway-release]
  release:
    tag_name: $CI_COMMIT_TAG
    description: Archives for every target, with SHA256SUMS.
    assets:
      links:
        - name: Archives and SHA256SUMS
          url: $CI_JOB_URL/artifacts/browse/crossway-release
