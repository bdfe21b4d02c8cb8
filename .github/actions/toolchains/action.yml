name: Toolchains
description: Installs the Rust, Node.js and Python that ./x needs

runs:
  using: composite
  steps:
    - shell: bash
      run: |
        version=$(sed -n 's/^rust-version = "\(.*\)".*/\1/p' Cargo.toml)
        rustup toolchain install "$version" --profile default --no-self-update
        rustup default "$version"
        # AWS-LC would otherwise need NASM on Windows.
        echo AWS_LC_SYS_PREBUILT_NASM=1 >>"$GITHUB_ENV"
    - uses: actions/setup-node@v4
      with:
        node-version: 22
    - uses: actions/setup-python@v5
      with:
        python-version: "3.12"
