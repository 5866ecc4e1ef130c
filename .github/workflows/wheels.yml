# Builds a wheel for each system and Python, and tests it as [tool.cibuildwheel] in pyproject.toml
# says. This workflow has never been run, and no compiler of Microsoft's or Apple's has built bmci.
name: wheels

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel>=3"
      - run: python -m cibuildwheel --output-dir dist
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.system }}
          path: dist/*.whl

  debian:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: ./run package
      - uses: actions/upload-artifact@v4
        with:
          name: debian
          path: dist/*.deb
