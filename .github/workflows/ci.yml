name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tox:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11", environments: "lint,test,audit,install"}
          - {os: ubuntu-latest, python: "3.13", environments: "test,gallery"}
          - {os: macos-latest, python: "3.13", environments: "test,audit"}
          - {os: windows-latest, python: "3.13", environments: "test,audit"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install tox
      - run: tox run -e ${{ matrix.environments }}
