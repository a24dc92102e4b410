name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux-and-windows:
    # The oldest that there is, since a package needs the C library that it was built on, or a later one.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --target x86_64-pc-windows-gnu && rustup default 1.95
      - run: sudo apt-get update && sudo apt-get install --yes dpkg-dev gcc-mingw-w64-x86-64 help2man imagemagick jq librsvg2-bin zip
      - run: packaging/build
      - uses: actions/upload-artifact@v4
        with: { name: linux-and-windows, path: dist/* }

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: brew install bash coreutils findutils jq librsvg
      - run: packaging/macos
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: dist/* }

  draft:
    if: github.ref_type == 'tag'
    needs: [linux-and-windows, macos]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" --draft --notes-file CHANGELOG.md dist/*
        env:
          GH_TOKEN: ${{ github.token }}
