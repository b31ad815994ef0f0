name: Fuzz nightly
on:
  schedule:
    - cron: '17 2 * * *'
  workflow_dispatch:
permissions: read-all
jobs:
  batch:
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: batch
      seconds: 3600
  prune:
    needs: batch
    if: ${{ !cancelled() }}
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: prune
      sanitizers: '["address"]'
  coverage:
    needs: prune
    if: ${{ !cancelled() }}
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: coverage
      sanitizers: '["coverage"]'
