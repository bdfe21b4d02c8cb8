# shellcheck shell=bash
# Compiling for a target other than this machine's own.

# need_conda_packages FOLDER PACKAGE...
need_conda_packages() {
  [[ -d $1 ]] && return
  has micromamba || die "This needs ${*:2}." "Install micromamba, with which this task gets that for itself."
  say "Installing ${*:2}"
  micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge --no-deps "${@:2}"
}

# Zig compiles and links C for Linux and macOS on any machine.
need_zig() {
  need_python_packages scripts/zig
  PATH=$PWD/scripts/zig/.venv/bin:$PATH
}

# The startup files that Rust's standard library for MinGW comes with.
build_mingw_startup() {
  local sysroot name folder
  sysroot=$(rustc --print sysroot)
  folder=$sysroot/lib/rustlib/$1/lib
  mkdir -p "$folder"
  for name in rsbegin rsend; do
    rustc --target "$1" --emit=obj --cap-lints allow -o "$folder/$name.o" \
      "$sysroot/lib/rustlib/src/rust/library/rtstartup/$name.rs"
  done
}

# Runs a cargo command for a target.
# cargo_for TARGET PROGRAM SUBCOMMAND [ARGUMENT]...
cargo_for() {
  local target=$1 toolchain=$TARGET_FOLDER/tools/rust version
  if ! compgen -G "$(rustc --print target-libdir --target "$target")/libstd-*" >/dev/null &&
    ! rustup target add "$target" &>/dev/null; then
    say "rustup could not add $target, so Rust's standard library is built from source. That uses an unstable feature of Cargo: do not publish the result"
    version=$(rustc --version | cut -d' ' -f2)
    need_conda_packages "$toolchain" "rust=$version" "rust-src=$version"
    local -x PATH=$toolchain/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std
    [[ $target != *-windows-gnu ]] || build_mingw_startup "$target"
  fi
  "$2" "$3" --locked --target "$target" "${@:4}"
}
