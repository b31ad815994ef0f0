# ClusterFuzzLite names a corpus by its target alone, and GitHub takes each name once in a run. So
# each task that stores the corpus has a run of its own, and starts from what the last one stored.
name: Fuzz nightly
on:
  schedule:
    - cron: '17 1 * * *'
    - cron: '17 3 * * *'
    - cron: '17 5 * * *'
    - cron: '17 7 * * *'
  workflow_dispatch:
    inputs:
      task:
        type: choice
        options: [address, undefined, memory, prune]
permissions: read-all
concurrency: fuzz-nightly
jobs:
  address:
    if: github.event.schedule == '17 1 * * *' || inputs.task == 'address'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: batch
      sanitizers: '["address"]'
      seconds: 3600
  undefined:
    if: github.event.schedule == '17 3 * * *' || inputs.task == 'undefined'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: batch
      sanitizers: '["undefined"]'
      seconds: 3600
  memory:
    if: github.event.schedule == '17 5 * * *' || inputs.task == 'memory'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: batch
      sanitizers: '["memory"]'
      seconds: 3600
  prune:
    if: github.event.schedule == '17 7 * * *' || inputs.task == 'prune'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: prune
      sanitizers: '["address"]'
  coverage:
    needs: prune
    if: ${{ !cancelled() && needs.prune.result != 'skipped' }}
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: coverage
      sanitizers: '["coverage"]'
