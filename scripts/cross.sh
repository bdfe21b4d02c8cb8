# shellcheck shell=bash
# `./x cross`: what a Linux machine can find out about other systems. It is too slow for each CI run.

CROSS_PARTS=(workflows release arm windows macos)

WINDOWS=x86_64-pc-windows-gnu

# Each target's build script would otherwise build the console again.
need_console() {
  need_build_tools --include=dev "$@"
  npm run --silent build
  export ANTEROOM_CONSOLE_PREBUILT=1
}

cross_workflows() {
  need_packages shellcheck
  if ! has actionlint; then
    need_conda_packages "$TARGET_FOLDER/tools/actionlint" actionlint
    PATH=$TARGET_FOLDER/tools/actionlint/bin:$PATH
  fi
  actionlint .github/workflows/*.yml examples/ci/*.yml
}

# The packages as users get them: optimised, static, and with the console inside.
cross_release() {
  need_packages binutils openssl
  package_programs npm
  package_programs wheel --from "$TARGET_FOLDER/programs"
  if readelf --program-headers --dynamic "$TARGET_FOLDER"/programs/*/anteroom | grep -E 'INTERP|NEEDED'; then
    die "The program is not static, so it would not run on every libc."
  fi
  check_packages "$TARGET_FOLDER/packages"
}

cross_arm() {
  local target=aarch64-unknown-linux-musl
  need_console qemu-user openssl
  need_zig
  cargo_for $target cargo-zigbuild zigbuild --no-default-features --bin anteroom
  run_node_tests tests/cross/arm.test.js
}

cross_windows() {
  need_console gcc-mingw-w64-x86-64-win32 nasm wine wine64 openssl
  # Node.js for Windows, whose npm is a batch file.
  need_conda_packages "$TARGET_FOLDER/tools/node-windows" --platform=win-64 nodejs=22
  cargo_for $WINDOWS cargo build --no-default-features --bin anteroom
  add_program "$TARGET_FOLDER/$WINDOWS/packages/programs" win32-x64 "$TARGET_FOLDER/$WINDOWS/debug"
  x86_64-w64-mingw32-strip "$TARGET_FOLDER/$WINDOWS"/packages/programs/*/anteroom.exe
  pack_npm "$TARGET_FOLDER/$WINDOWS/packages/programs" "$TARGET_FOLDER/$WINDOWS/packages"
  run_node_tests tests/cross/windows.test.js
  cargo_for $WINDOWS cargo clippy --workspace --all-targets -- -D warnings
}

# Linking needs Apple's SDK, so this only checks types.
cross_macos() {
  need_console
  need_zig
  cargo_for aarch64-apple-darwin cargo-zigbuild clippy --workspace --all-targets -- -D warnings
}

task_cross() {
  [[ $OSTYPE == linux* ]] || die "This runs on Linux, with Wine and QEMU."
  (($#)) || set -- "${CROSS_PARTS[@]}"
  run_parts cross "$@"
}
