# shellcheck shell=bash
# `./x clients`: real MCP clients sign in. They are other people's programs, which call home when
# they can, so they run with no network but loopback and none of the caller's variables.

# The MCP Inspector's minimum.
CLIENTS_NODE_MINIMUM=22.19

# Sets `isolated` to the words that run a command in a network namespace of its own.
need_isolation() {
  local user complaint
  [[ $OSTYPE == linux* ]] || die "This needs a network namespace, which only Linux has."
  PATH=$PATH:/usr/sbin:/sbin
  { has unshare && has script && has ip; } || need_packages util-linux bsdutils iproute2

  # Root needs no user namespace, and may be denied one.
  for user in "" --map-root-user; do
    isolated=(unshare ${user:+"$user"} --net sh -c 'ip link set lo up && exec "$@"' sh)
    complaint=$("${isolated[@]}" true 2>&1) && return
  done
  die "Could not make a network namespace, and the clients are not run without one." \
    "$complaint" \
    "Run this as root, or where users may make user namespaces. A container has to allow it too."
}

# Sets `clients_node` to a Node that is new enough for every client.
need_clients_node() {
  local prefix=$PWD/tests/clients/node_modules/.node
  clients_node=$(node --print process.execPath)
  at_least "$(node --version)" "v$CLIENTS_NODE_MINIMUM" && return

  clients_node=$prefix/bin/node
  [[ -x $clients_node ]] && return
  has micromamba ||
    die "The MCP Inspector needs Node.js $CLIENTS_NODE_MINIMUM or newer (found: $(node --version))." \
      "Install it from https://nodejs.org/en/download, then run this again." \
      "Or install micromamba, with which this task gets a Node.js for itself."
  say "Installing Node.js for the clients"
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    "nodejs>=$CLIENTS_NODE_MINIMUM,<23"
}

task_clients() {
  local isolated clients_node
  (($# == 0)) || wrong_usage "clients takes no flags"
  need_isolation
  need_npm_packages --include=dev tests/clients
  need_clients_node
  build_programs

  exec "${isolated[@]}" env -i PATH="$PATH" TMPDIR="${TMPDIR:-/tmp}" \
    CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-target}" \
    "$clients_node" --test --test-concurrency=1 --test-timeout=600000 --test-reporter=spec \
    tests/clients/*.test.js
}
