# shellcheck shell=bash
# `./x test`. Every cargo command here selects the whole workspace with its default features, so
# that the dependencies are compiled with one feature set.

TEST_PARTS=(format lint rust interop console window)

need_workspace_tools() {
  need_build_tools --include=dev "${WINDOW_PACKAGES[@]}" "$@"
}

# Builds both programs, from the same dependencies as the Rust tests.
# build_programs [DEBIAN_PACKAGE]...
build_programs() {
  need_workspace_tools openssl "$@"
  cargo test --locked --workspace --no-run --quiet
}

test_format() {
  need_rust rustfmt
  need_npm_packages --include=dev
  cargo fmt --all --check
  npx prettier --check --log-level warn .
  ruff format --check --quiet
}

test_lint() {
  need_workspace_tools shellcheck
  need_rust clippy
  shellcheck --external-sources --check-sourced x .ci/run examples/ci/test.sh
  ruff check --quiet
  npm run --silent lint
  npm run --silent typecheck
  need_npm_packages --include=dev examples/typescript
  npx tsc --project examples/typescript
  cargo clippy --locked --workspace --all-targets -- -D warnings
}

test_rust() {
  need_workspace_tools curl dbus gnome-keyring libsecret-tools
  cargo test --locked --workspace --no-fail-fast
}

test_interop() {
  need_chromium
  need_npm_packages --include=dev tests/interop/conformance
  need_npm_packages --include=dev examples/typescript
  need_python_packages examples/python
  need_python_packages tests/interop/fastmcp
  need_python_packages tests/interop/authlib
  node_tests tests/interop curl
}

test_console() {
  need_chromium
  node_tests tests/console
}

test_window() {
  node_tests tests/window "${DESKTOP_PACKAGES[@]}"
}

# node_tests FOLDER [DEBIAN_PACKAGE]...
node_tests() {
  build_programs "${@:2}"

  local file files=()
  while read -r file; do files+=("$file"); done < <(find "$1" -name node_modules -prune -o -name '*.test.js' -print | sort)
  ((${#files[@]})) || die "There is no test in $1."
  node --test --test-concurrency=1 --test-timeout=600000 --test-reporter=spec "${files[@]}"
}

# Goes on after a part fails, so that one run shows every failure.
task_test() {
  local part status started results=() failed=0
  (($#)) || set -- "${TEST_PARTS[@]}"
  for part in "$@"; do
    declare -F "test_$part" >/dev/null || wrong_usage "the tests have no part '$part'"
  done
  need_rust
  need_node

  for part in "$@"; do
    say "Testing: $part"
    started=$SECONDS
    # Inside `if` or before `||`, bash would ignore every failure but the part's last command's.
    set +e
    (
      set -e
      "test_$part"
    )
    status=$?
    set -e
    if ((status == 0)); then status=passed; else status=FAILED failed=1; fi
    results+=("$(printf '%-8s %s in %d s' "$part" "$status" $((SECONDS - started)))")
  done

  printf '\n'
  printf '%s\n' "${results[@]}"
  return "$failed"
}
