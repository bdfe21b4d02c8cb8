# shellcheck shell=bash
# `./x package`: a .deb of both programs.

# Writes what the package holds besides the programs, as it lies below /usr/share.
# stage_shared_files ANTEROOM FOLDER
stage_shared_files() {
  rm -rf "$2"
  mkdir -p "$2"/{bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
  "$1" completions bash >"$2/bash-completion/completions/anteroom"
  "$1" completions zsh >"$2/zsh/vendor-completions/_anteroom"
  "$1" completions fish >"$2/fish/vendor_completions.d/anteroom.fish"
  "$1" manual "$2/man/man1" >/dev/null
  gzip -9n "$2"/man/man1/*
  install -Dm644 LICENSE "$2/doc/anteroom/copyright"
  install -Dm644 src-tauri/desktop/icons/icon.svg "$2/icons/hicolor/scalable/apps/anteroom-desktop.svg"
}

package_deb() {
  [[ $OSTYPE == linux* ]] || die "This makes a .deb, on Linux." "For other systems, see docs/install.md."
  need_workspace_tools
  say "Building. On two cores, allow half an hour for the first release build"
  cargo build --locked --release

  # tauri.conf.json names this folder.
  stage_shared_files "$TARGET_FOLDER/release/anteroom" target/package/share
  # Without the feature named, the bundler takes the command line for the app.
  npx tauri bundle --bundles deb --features desktop --no-binary-patching
}
