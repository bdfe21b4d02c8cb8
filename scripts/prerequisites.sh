# shellcheck shell=bash
# Finds what a task needs. System and npm packages are installed; for Rust and Node, of which
# people keep their own versions, it says what to do.

TARGET_FOLDER=${CARGO_TARGET_DIR:-target}
[[ $TARGET_FOLDER == /* || $TARGET_FOLDER == ?:* ]] || TARGET_FOLDER=$PWD/$TARGET_FOLDER

BUILD_PACKAGES=(build-essential ca-certificates pkg-config)
WINDOW_PACKAGES=(libwebkit2gtk-4.1-dev librsvg2-dev)
# A desktop session with a keychain, in which a script can drive the window.
DESKTOP_PACKAGES=(xvfb openbox xdotool dbus gnome-keyring libsecret-tools webkit2gtk-driver)

say() {
  printf '==> %s\n' "$1" >&2
}

# Prints each argument as a line, and ends the task.
die() {
  printf 'x: %s\n' "$1" >&2
  (($# == 1)) || printf '   %s\n' "${@:2}" >&2
  exit 1
}

has() {
  command -v "$1" >/dev/null
}

# at_least VERSION MINIMUM
at_least() {
  printf '%s\n' "$2" "$1" | sort -V -C
}

# need_rust [COMPONENT]...
need_rust() {
  local minimum found component
  # rustup puts cargo on the PATH of new shells only.
  has cargo || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
  minimum=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  found=$(cargo --version 2>/dev/null | cut -d' ' -f2) || true

  if ! at_least "${found:-0}" "$minimum"; then
    local advice="Install it with rustup, from https://rustup.rs, then run this again."
    has rustup && advice="Run: rustup update stable && rustup default stable"
    die "Rust $minimum or newer is needed (found: ${found:-none})." "$advice"
  fi
  for component in "$@"; do
    cargo "${component#rust}" --version &>/dev/null || rustup component add "$component" ||
      die "$component is missing, and rustup could not add it." "Install it from where Rust came."
  done
}

need_node() {
  local found
  found=$(node --version 2>/dev/null) || true
  # The range of "engines" in package.json.
  if ! { [[ $found == v20.* ]] && at_least "$found" v20.19; } && ! at_least "${found:-v0}" v22.13; then
    die "Node.js 20.19, 22.13 or newer is needed (found: ${found:-none})." \
      "Install it from https://nodejs.org/en/download, then run this again." \
      "On Debian 13 and later, this does it too: sudo apt-get install nodejs npm"
  fi
  has npm || die "npm is missing." "It comes with Node.js; on Debian: sudo apt-get install npm"
}

# need_npm_packages --omit=dev | --include=dev [FOLDER]
need_npm_packages() {
  need_node
  npm ls "$1" --prefix "${2:-.}" &>/dev/null && return
  say "Installing npm packages${2:+ in $2}"
  (cd "${2:-.}" && npm ci "$1" --no-audit --no-fund)
}

venv_programs() {
  if [[ -d $1/.venv/Scripts ]]; then echo "$1/.venv/Scripts"; else echo "$1/.venv/bin"; fi
}

# Makes FOLDER/.venv hold FOLDER/requirements.txt.
# need_python_packages FOLDER
need_python_packages() {
  cmp --silent "$1/requirements.txt" "$1/.venv/requirements.txt" && return
  python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
  say "Installing Python packages in $1"
  python3 -m venv --clear "$1/.venv"
  "$(venv_programs "$1")/pip" install --quiet --disable-pip-version-check --prefer-binary \
    --requirement "$1/requirements.txt"
  cp "$1/requirements.txt" "$1/.venv/"
}

# Runs the pinned version of ruff or mypy.
# python_tool NAME [ARGUMENT]...
python_tool() {
  need_python_packages scripts/python
  "$(venv_programs scripts/python)/$1" "${@:2}"
}

as_root() {
  if ((EUID == 0)); then "$@"; else has sudo && sudo "$@"; fi
}

# need_packages DEBIAN_PACKAGE...
need_packages() {
  if ! has apt-get; then
    say "Without apt, install your system's equivalents of these yourself: $*"
    return
  fi

  local package missing=()
  for package in "$@"; do
    # shellcheck disable=SC2016 # The braces are dpkg's.
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  say "Installing ${missing[*]}"
  # One broken source makes the update fail, although the others may have every package.
  as_root apt-get update -qq || true
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "${missing[@]}" ||
    die "Could not install the packages. As root, run this, then try again:" \
      "apt-get update && apt-get install ${missing[*]}"
}

need_chromium() {
  [[ -n ${CHROMIUM:-} ]] || has chromium || has chromium-browser || has google-chrome ||
    need_packages chromium
}

# All that `cargo build` needs, whose build script builds the console with npm.
# need_build_tools --omit=dev | --include=dev [DEBIAN_PACKAGE]...
need_build_tools() {
  need_rust
  need_npm_packages "$1"
  need_packages "${BUILD_PACKAGES[@]}" "${@:2}"
}
