name: Fuzz changes
on:
  pull_request:
  push:
    branches: [main]
permissions: read-all
concurrency:
  group: fuzz-changes-${{ github.ref }}
  cancel-in-progress: true
jobs:
  pull-request:
    if: github.event_name == 'pull_request'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: code-change
  # A pull request is only blamed for a crash that the stored build does not have.
  baseline:
    if: github.event_name == 'push'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: build
