# Tests each target with the real @std packages. For a version tag, it then publishes all five.
name: release

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

env:
  DENO_VERSION: 2.9.6

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, cc: gcc }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - name: Install the libraries that the examples call
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y libglib2.0-0t64 libsqlite3-0
          echo NULTERM_TEST_ALL=1 >> "$GITHUB_ENV"
      - name: Fetch the real @std packages
        run: deno cache tests/support/std/is_cached.ts
      - run: deno task check
        if: matrix.target == 'x86_64-unknown-linux-gnu'
      - run: deno task test
        env:
          FIXTURE_CC: ${{ matrix.cc }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: native/lib/${{ matrix.target }}/
          if-no-files-found: error

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      # With this token, `deno publish` signs in to JSR and records provenance.
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - uses: actions/download-artifact@v4
        with:
          path: native/lib
      - run: deno task package
      - name: Check the tag and the targets
        run: |
          test "v$(jq -r .version dist/deno.json)" = "$GITHUB_REF_NAME"
          test "$(grep -c '^  "' dist/src/ffi/embedded.ts)" = 5
      - run: deno publish
        working-directory: dist
