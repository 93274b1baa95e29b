name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages as root. Ubuntu's Chromium is a snap, which does not run here.
    container: node:24-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The checkout belongs to the runner's user, and the package tests clone it.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
