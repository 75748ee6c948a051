name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  all:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # The script installs Debian's packages. SLURM and the three hosts need the right to make namespaces.
    container:
      image: debian:12
      options: --privileged --init --shm-size=1g
    steps:
      # Without git, the checkout would be a plain folder.
      - run: apt-get update && apt-get install --yes --no-install-recommends git ca-certificates make procps
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
