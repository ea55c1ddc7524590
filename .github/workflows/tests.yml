# The README's test command on each system. Tests that need one system are marked, and skip elsewhere.
name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.x"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Run the README's test command
        shell: bash
        run: |
          command=$(grep -m1 'pytest' README.md | tr -d '\r')
          if [ "$RUNNER_OS" = Windows ]; then
            command=$(sed 's|python3|python|; s|\.venv/bin/|.venv/Scripts/|g' <<<"$command")
          fi
          bash -c "$command"
