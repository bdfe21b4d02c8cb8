#!/usr/bin/env bash
# A scratch PostgreSQL on loopback, for tests and benchmarks. It lasts until standard input ends.
#
#   scripts/postgres.sh [SETTING=VALUE]...
#
# Its first line is the URL of its superuser, without a database, and the path of its certificate.
# After that it takes the lines `crash` and `start`, and repeats each once it is done.
set -euo pipefail

programs=$(find /usr/lib/postgresql/*/bin -maxdepth 0 2>/dev/null | sort -V | tail -1) || programs=$(pg_config --bindir)
folder=$(mktemp -d -p "${POSTGRES_SCRATCH:-${TMPDIR:-/tmp}}")
password=scratch-$RANDOM-$RANDOM
cd "$folder"

# PostgreSQL refuses to run as root.
as_owner() {
  if ((EUID == 0)); then runuser -u postgres -- "$@"; else "$@"; fi
}

control() {
  as_owner "$programs/pg_ctl" --pgdata data --silent --log log "$@" </dev/null >/dev/null
}

trap 'control stop --mode immediate 2>/dev/null || true; rm -rf "$folder"' EXIT
((EUID != 0)) || chown postgres .
echo "$password" >password
as_owner "$programs/initdb" --no-sync --encoding UTF8 --locale C --auth scram-sha-256 \
  --username anteroom --pwfile password data >/dev/null
as_owner openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=scratch \
  -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE \
  -keyout data/server.key -out data/server.crt 2>/dev/null
printf '%s\n' "listen_addresses='127.0.0.1'" "unix_socket_directories=''" ssl=on max_connections=300 "$@" \
  >>data/postgresql.conf
# A debug build takes long over SCRAM, so it is asked for over TLS alone.
printf '%s all all 127.0.0.1/32 %s\n' hostssl scram-sha-256 hostnossl password >data/pg_hba.conf

# The port is below those that the system hands out, so that nothing takes it during a crash.
for _ in {1..10}; do
  port=$((20000 + RANDOM % 10000))
  if control start --options "-p $port"; then break; fi
done
control status
echo "postgres://anteroom:$password@127.0.0.1:$port $folder/data/server.crt"

while read -r order; do
  case $order in
    crash) control stop --mode immediate ;;
    start) control start --options "-p $port" ;;
  esac
  echo "$order"
done
