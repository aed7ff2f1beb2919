name: CI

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
  check:
    name: ${{ matrix.name }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    # Debian, as on a Raspberry Pi. Some tests make network and mount namespaces of their own.
    container:
      image: node:20-bookworm
      options: --privileged --init
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: Node 20, Node-RED 4, Homebridge 1
            command: npm test -- --ci
          - name: Packaging, launcher and set-up
            command: npm run test:release -- --ci
          - name: The tarball on Node 24, Node-RED 5, Homebridge 2
            command: npm run test:hosts -- --ci
          - name: Soak
            command: npm run soak -- --minutes 2
    steps:
      - uses: actions/checkout@v4
      # The container's user does not own the checkout, and some tests copy it with git.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: ${{ matrix.command }}
