# One ClusterFuzzLite task for each sanitizer. The fuzz-*.yml workflows say which, and when.
name: ClusterFuzzLite
on:
  workflow_call:
    inputs:
      mode:
        description: code-change, batch, prune or coverage; or build, to store a build and run nothing
        type: string
        required: true
      sanitizers:
        description: a JSON list
        type: string
        default: '["address", "undefined", "memory"]'
      seconds:
        type: number
        default: 600
jobs:
  task:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        sanitizer: ${{ fromJSON(inputs.sanitizers) }}
    steps:
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: c
          github-token: ${{ github.token }}
          sanitizer: ${{ matrix.sanitizer }}
          upload-build: ${{ inputs.mode == 'build' }}
      - if: inputs.mode != 'build'
        uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          language: c
          github-token: ${{ github.token }}
          sanitizer: ${{ matrix.sanitizer }}
          mode: ${{ inputs.mode }}
          fuzz-seconds: ${{ inputs.seconds }}
      # The action names crashes by target alone, so it keeps only one sanitizer's.
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: ${{ inputs.mode }}-crashes-${{ matrix.sanitizer }}
          path: out/artifacts
          if-no-files-found: ignore
