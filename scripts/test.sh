# shellcheck shell=bash
# `./x test`. Every cargo command here selects the whole workspace with its default features, so
# that the dependencies are compiled with one feature set.

TEST_PARTS=(format lint rust interop packages console window)
# These run only when they are named, so that a first run stays under 45 minutes.
SLOW_TEST_PARTS=(postgres grades kills)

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
  python_tool ruff format --check --quiet
}

test_lint() {
  need_workspace_tools shellcheck
  need_rust clippy
  shellcheck --external-sources --check-sourced x .ci/run scripts/postgres.sh examples/ci/test.sh
  python_tool ruff check --quiet
  need_python_packages examples/python
  python_tool mypy packages/python
  python_tool mypy --python-executable examples/python/.venv/bin/python examples/python/server.py
  copy_bindings
  npx tsc --project packages/npm --noEmit
  npm run --silent lint
  npm run --silent typecheck
  need_npm_packages --include=dev examples/typescript
  npx tsc --project examples/typescript
  cargo clippy --locked --workspace --all-targets -- -D warnings
}

test_rust() {
  need_workspace_tools curl dbus gnome-keyring libsecret-tools openssl postgresql
  cargo test --locked --workspace --no-fail-fast
  on_postgres tokens:: dcr:: flows::
}

# The whole HTTP suite on PostgreSQL. What is skipped starts its own stores, needs the local CA, or
# tests the probe against dozens of other servers.
test_postgres() {
  need_workspace_tools curl openssl postgresql
  on_postgres --skip cli:: --skip backups:: --skip formats:: --skip team:: --skip kills:: --skip bench::https \
    --skip bench::probe::broken --skip bench::probe::correct
}

# on_postgres FILTER...
on_postgres() {
  TEST_STORE=postgres cargo test --locked --workspace --test http -- "$@"
}

test_kills() {
  need_workspace_tools openssl postgresql
  KILLS=${KILLS:-1000} cargo test --locked --workspace --test http -- kills:: --show-output
}

# Every scenario of the grader, with each official SDK.
test_grades() {
  build_programs
  need_python_packages examples/python
  run_node_tests tests/interop/grade/sdks.slow.js
}

test_interop() {
  need_chromium
  need_npm_packages --include=dev tests/interop/conformance
  need_npm_packages --include=dev examples/typescript
  need_python_packages examples/python
  need_python_packages tests/interop/fastmcp
  need_python_packages tests/interop/authlib
  need_python_packages tests/interop/schemathesis
  node_tests tests/interop curl
}

# The packages hold the debug program here, since a release build would double the time of a run.
test_packages() {
  local folder=$TARGET_FOLDER/debug/packages
  build_programs
  add_program "$folder/programs" "$(this_platform)" "$TARGET_FOLDER/debug"
  strip "$folder"/programs/*/anteroom
  pack_npm "$folder/programs" "$folder"
  pack_wheel "$folder/programs" "$folder"
  check_packages "$folder"
}

# Installs and tries the npm packages and the wheel for this platform.
# check_packages FOLDER
check_packages() {
  local files=(tests/packages/*.test.js)
  # The others need POSIX signals, and OpenSSL 3 for a document host.
  [[ $OSTYPE == linux* ]] || files=(tests/packages/{start,pytest}.test.js)
  need_npm_packages --include=dev
  need_npm_packages --include=dev examples/typescript
  need_python_packages examples/python
  PACKAGES=$1 run_node_tests "${files[@]}"
}

test_console() {
  need_chromium
  node_tests tests/console
}

test_window() {
  need_python_packages tests/window/support/panel
  node_tests tests/window "${DESKTOP_PACKAGES[@]}" libglib2.0-bin postgresql
}

# node_tests FOLDER [DEBIAN_PACKAGE]...
node_tests() {
  build_programs "${@:2}"

  local file files=()
  while read -r file; do files+=("$file"); done < <(find "$1" -name node_modules -prune -o -name '*.test.js' -print | sort)
  ((${#files[@]})) || die "There is no test in $1."
  run_node_tests "${files[@]}"
}

run_node_tests() {
  node --test --test-concurrency=1 --test-timeout=600000 --test-reporter=spec "$@"
}

task_test() {
  (($#)) || set -- "${TEST_PARTS[@]}"
  run_parts test "$@"
}

# Goes on after a part fails, so that one run shows every failure.
# run_parts TASK PART...
run_parts() {
  local task=$1 part status started results=() failed=0
  shift
  for part in "$@"; do
    declare -F "${task}_$part" >/dev/null || wrong_usage "$task has no part '$part'"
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
      "${task}_$part"
    )
    status=$?
    set -e
    if ((status == 0)); then status=passed; else status=FAILED failed=1; fi
    results+=("$(printf '%-9s %s in %d s' "$part" "$status" $((SECONDS - started)))")
  done

  printf '\n'
  printf '%s\n' "${results[@]}"
  return "$failed"
}
