# Written by `build ci init gitlab`. Run it again with --force when the project's targets or tests change.
stages: [build, release]

variables:
  # Anything that `npm install` takes.
  CROSSWAY_PACKAGE: crossway
  PROJECT_DIR: .
  # The limit of each job's action cache.
  CROSSWAY_CACHE_SIZE: 500M
  GIT_SUBMODULE_STRATEGY: recursive

build:
  stage: build
  image: node:22
  # MACHINE names a runner of GitLab.com. On your own server, put your runners' tags there.
  tags: [$MACHINE]
  parallel:
    matrix:
      - TARGET: host
  # GitLab keeps only what is inside the checkout.
  cache:
    - key: crossway-packages-$ID
      paths: [.crossway/packages.tar.gz]
      when: always
    - key: crossway-actions-$ID
      paths: [.crossway/actions]
      when: always
  script:
    - npm install --global -- "$CROSSWAY_PACKAGE"
    - |
      export CROSSWAY_CACHE_DIR="${CROSSWAY_CACHE_DIR:-$HOME/.cache/crossway}"
      export CROSSWAY_ACTION_CACHE_DIR="$PWD/.crossway/actions"
      packages=.crossway/packages.tar.gz
      set -- -C "$PROJECT_DIR" --target="$TARGET"
      if [ -f "$PROJECT_DIR/build.lock" ]; then
        set -- "$@" --locked
      else
        echo "There is no build.lock, so toolchains may change. Run 'build package lock' and commit it."
      fi
    # What a damaged cache lacks is downloaded.
    - if [ -f "$packages" ]; then build package import "$packages" || rm "$packages"; fi
    - |
      if [ "$TEST" = true ]; then
        build package export "$packages" --if-changed "$@" --config="$CONFIG"
        build test "$@" --config="$CONFIG" --junit ".crossway/reports/$ID.xml"
      else
        build package export "$packages" --if-changed --build-only "$@" --config="$CONFIG"
        build compile "$@" --config="$CONFIG"
      fi
    - |
      if [ -n "${CI_COMMIT_TAG:-}" ] && [ "$RELEASE" = true ]; then
        build dist "$@"
        cp -R "$PROJECT_DIR/_build/dist" .crossway/dist
        mv .crossway/dist/SHA256SUMS ".crossway/dist/$ID.sums"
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
