name: Test
on:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      # Without git, the checkout is no repository.
      - run: apt-get update && apt-get install -y git ca-certificates
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
  gate:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      # The checkout is a merge, whose first parent is the branch that the request is for.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - run: ci/gate HEAD^ --seconds 300 --jobs 2
      - if: ${{ !cancelled() }}
        run: cat bufcheck-out/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: findings
          path: bufcheck-out/findings
