# This compiles nothing. Paths are those of the examples folder. It expects the two npm packages of
# `./x package npm`, for linux-x64, in the folder vendor: see docs/install.md.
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
      - run: npm install --global ./vendor/anteroom-oauth-*.tgz
      - run: npm ci --prefix typescript
      - run: anteroom run --config ci/anteroom.toml -- ci/test.sh npm start --prefix typescript
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          path: probe.xml
