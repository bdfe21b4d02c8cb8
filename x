#!/usr/bin/env bash
# The project's task runner. Each task installs what it needs first.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

source scripts/prerequisites.sh
source scripts/toolchains.sh
source scripts/test.sh
source scripts/clients.sh
source scripts/cross.sh
source scripts/deb.sh
source scripts/package.sh

usage() {
  cat <<END
Usage: ./x TASK

  run                   Build and open the window. With no display: as serve
  serve [FLAG]...       Build and run the server alone, with its console in a browser
  test [PART]...        Run the checks and tests, or some of: ${TEST_PARTS[*]}
                        Only if named: ${SLOW_TEST_PARTS[*]}
  clients               Sign in with Claude Code, Codex and other real clients, offline
  cross [PART]...       Build and test for other systems, or some of: ${CROSS_PARTS[*]}
  fmt                   Format the Rust, the JavaScript and the Python
  generate              Rewrite the files that are generated from the Rust code
  package               Build both programs for release, and a .deb that holds them
  package npm|wheel     Build the command line for release, and pack it into target/packages
  package program       Only build it, into target/programs. npm and wheel take that as --from FOLDER
  package check         Install and test what is in target/packages
  screenshots [FLAG]    Photograph the window for the README; see --help
  bench [FLAG]...       Measure the server beside oidc-provider, and on PostgreSQL: --seconds N, --rounds N,
                        --only peer|start|mcp|size|postgres
  bench soak [FLAG]     Watch memory and disk under a steady load: --minutes N
  bench console [FLAG]  Time the window with 100,000 clients and events; see --help
END
}

wrong_usage() {
  printf 'x: %s\n\n%s\n' "$1" "$(usage)" >&2
  exit 2
}

has_display() {
  [[ $OSTYPE != linux* || -n ${DISPLAY:-} || -n ${WAYLAND_DISPLAY:-} ]]
}

task_run() {
  if ! has_display; then
    say "There is no display, so the console will be at the address printed below"
    task_serve "$@"
  fi
  need_build_tools --omit=dev "${WINDOW_PACKAGES[@]}"
  say "Building. The first build takes some minutes"
  exec cargo run --locked --bin anteroom-desktop -- "$@"
}

task_serve() {
  need_build_tools --omit=dev
  say "Building. The first build takes some minutes"
  exec cargo run --locked --no-default-features --bin anteroom -- serve "$@"
}

task_fmt() {
  need_rust rustfmt
  need_npm_packages --include=dev
  cargo fmt --all
  npx prettier --write --log-level warn .
  python_tool ruff format --quiet
}

task_generate() {
  need_build_tools --omit=dev "${WINDOW_PACKAGES[@]}"
  ANTEROOM_GENERATE=1 cargo test --locked --workspace --test generated
}

task_bench() {
  case ${1:-} in
    console) bench_console "${@:2}" ;;
    soak) bench_server soak "${@:2}" ;;
    "" | --*) bench_server main "$@" ;;
    *) wrong_usage "there is no benchmark '$1'" ;;
  esac
}

# bench_server SCRIPT [FLAG]...
bench_server() {
  need_build_tools --omit=dev wrk openssl postgresql
  (cd bench/server && need_npm_packages --omit=dev)
  cargo build --locked --release --no-default-features --bin anteroom
  exec node "bench/server/$1.js" "${@:2}"
}

bench_console() {
  case " $* " in
    *" --help "*) need_npm_packages --include=dev ;;
    *" --debug "*) build_programs "${DESKTOP_PACKAGES[@]}" ;;
    *)
      need_workspace_tools "${DESKTOP_PACKAGES[@]}"
      cargo build --locked --release
      ;;
  esac
  exec node bench/console/main.js "$@"
}

task_screenshots() {
  build_programs "${DESKTOP_PACKAGES[@]}" imagemagick
  exec node scripts/screenshots.js "$@"
}

case ${1:-help} in
  run | serve | test | clients | cross | fmt | generate | package | screenshots | bench) "task_$1" "${@:2}" ;;
  help | --help | -h) usage ;;
  *) wrong_usage "there is no task '$1'" ;;
esac
