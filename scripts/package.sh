# shellcheck shell=bash
# `./x package`. The npm packages and the wheels are made from a folder of programs, which has a
# folder for each platform under Node's name for it.

VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
MOST_PACKAGE_BYTES=15000000

# Sets `rust_target` and `wheel_tag`. The Linux programs are static, so any libc will do.
describe_platform() {
  case $1 in
    linux-x64) rust_target=x86_64-unknown-linux-musl ;;
    linux-arm64) rust_target=aarch64-unknown-linux-musl ;;
    darwin-x64) rust_target=x86_64-apple-darwin wheel_tag=macosx_10_12_x86_64 ;;
    darwin-arm64) rust_target=aarch64-apple-darwin wheel_tag=macosx_11_0_arm64 ;;
    win32-x64) rust_target=x86_64-pc-windows-msvc wheel_tag=win_amd64 ;;
    *) die "There are no packages for $1." "Use cargo install: see docs/install.md." ;;
  esac
  local cpu=${rust_target%%-*}
  [[ $1 != linux-* ]] || wheel_tag=manylinux_2_17_$cpu.manylinux2014_$cpu.musllinux_1_1_$cpu
}

this_platform() {
  node --print 'process.platform + "-" + process.arch'
}

# add_program PROGRAMS PLATFORM BUILD_FOLDER
add_program() {
  local name=anteroom
  [[ $2 != win32-* ]] || name=anteroom.exe
  rm -rf "$1"
  mkdir -p "$1/$2"
  cp "$3/$name" "$1/$2/"
}

# build_release_program PROGRAMS
build_release_program() {
  local platform rust_target wheel_tag build=(cargo build)
  need_build_tools --include=dev
  platform=$(this_platform)
  describe_platform "$platform"
  if [[ $platform == linux-* ]]; then
    need_zig
    build=(cargo-zigbuild zigbuild)
  fi
  say "Building. On two cores, allow a quarter of an hour for the first release build"
  # Without this, the Windows program would need Visual C++'s runtime to be installed.
  CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS="-C target-feature=+crt-static" \
    cargo_for "$rust_target" "${build[@]}" --release --no-default-features --bin anteroom
  add_program "$1" "$platform" "$TARGET_FOLDER/$rust_target/release"
}

# Empties the folder in which a package is put together, and sets `stage` to it.
new_stage() {
  stage=$TARGET_FOLDER/stage
  rm -rf "$stage"
  mkdir -p "$stage"
  cp LICENSE "$stage/"
}

# The npm package's types are the console's.
copy_bindings() {
  cp ui/src/api/bindings.ts packages/npm/src/
}

# pack_npm PROGRAMS OUTPUT
pack_npm() {
  local folder platform stage rust_target wheel_tag dependencies=()
  need_npm_packages --include=dev
  rm -f "$2"/*.tgz
  for folder in "$1"/*/; do
    platform=$(basename "$folder")
    describe_platform "$platform"
    new_stage
    install -m755 "$folder"/anteroom* "$stage/"
    cat >"$stage/package.json" <<END
{
  "name": "anteroom-oauth-$platform",
  "version": "$VERSION",
  "description": "The program of anteroom-oauth for $platform",
  "license": "MIT",
  "os": ["${platform%-*}"],
  "cpu": ["${platform#*-}"],
  "preferUnplugged": true
}
END
    npm pack --silent --pack-destination "$2" "$stage" >/dev/null
    # `npm ci` fails on a lock file that lacks an optional dependency, so only these are named.
    dependencies+=("optionalDependencies.anteroom-oauth-$platform=$VERSION")
  done

  new_stage
  cp packages/npm/{package.json,README.md} "$stage/"
  copy_bindings
  npx tsc --project packages/npm --outDir "$stage/dist"
  (cd "$stage" && npm pkg set "version=$VERSION" "${dependencies[@]}")
  npm pack --silent --pack-destination "$2" "$stage" >/dev/null
}

# pack_wheel PROGRAMS OUTPUT
pack_wheel() {
  local folder stage rust_target wheel_tag hatchling
  need_python_packages scripts/python
  hatchling=$PWD/$(venv_programs scripts/python)/hatchling
  rm -f "$2"/*.whl
  for folder in "$1"/*/; do
    describe_platform "$(basename "$folder")"
    new_stage
    cp -R packages/python/. "$stage/"
    mkdir "$stage/bin"
    install -m755 "$folder"/anteroom* "$stage/bin/"
    (cd "$stage" && WHEEL_VERSION=$VERSION WHEEL_PLATFORM=$wheel_tag \
      "$hatchling" build --target wheel --directory "$2" >/dev/null)
  done
}

# package_programs npm|wheel [--from PROGRAMS]
package_programs() {
  local programs=$TARGET_FOLDER/programs output=$TARGET_FOLDER/packages file bytes
  if (($# == 1)); then
    build_release_program "$programs"
  elif [[ $# == 3 && $2 == --from ]]; then
    programs=$3
    compgen -G "$programs/*/anteroom*" >/dev/null ||
      die "$programs has no program." "It should hold, for example, linux-x64/anteroom."
  else
    wrong_usage "package $1 takes only --from FOLDER"
  fi

  mkdir -p "$output"
  "pack_$1" "$programs" "$output"
  for file in "$output"/*; do
    bytes=$(($(wc -c <"$file")))
    printf '%s (%d kB)\n' "$file" $((bytes / 1000))
    ((bytes < MOST_PACKAGE_BYTES)) || die "That is more than $((MOST_PACKAGE_BYTES / 1000000)) MB."
  done
}

task_package() {
  case $* in
    "") package_deb ;;
    program) build_release_program "$TARGET_FOLDER/programs" ;;
    check) check_packages "$TARGET_FOLDER/packages" ;;
    npm | npm\ * | wheel | wheel\ *) package_programs "$@" ;;
    *) wrong_usage "there is no package '$*'" ;;
  esac
}
