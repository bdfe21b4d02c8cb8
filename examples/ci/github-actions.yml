# Paths are those of the examples folder. Set the variable ANTEROOM_GIT to Anteroom's git URL.
name: MCP authorization
on: [push, pull_request]

jobs:
  probe:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: cargo install --locked --no-default-features --git ${{ vars.ANTEROOM_GIT }} anteroom
      - run: npm ci --prefix typescript
      - run: anteroom run --config ci/anteroom.toml -- ci/test.sh npm start --prefix typescript
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          path: probe.xml
