#!/usr/bin/env bash
# Runs a command with TEST_POSTGRES_URL and TEST_MYSQL_URL naming servers of its own, which are gone afterwards:
#   scripts/with-servers.sh npm test
# The tests make and drop hundreds of databases, so these servers keep their files in memory and never wait for a disk.
# It needs Debian's postgresql and mariadb-server.
set -euo pipefail

# A container may have only a few megabytes there.
free_kb=$(df --output=avail /dev/shm | tail -n 1)
if [ "$free_kb" -gt 2000000 ]; then parent=/dev/shm; else parent=${TMPDIR:-/tmp}; fi
folder=$(mktemp -d "$parent/cosmicql-servers-XXXXXX")

servers=()
stop() {
  if [ ${#servers[@]} -gt 0 ]; then
    kill -QUIT "${servers[@]}" 2>/dev/null || true
    wait "${servers[@]}" || true
  fi
  rm -rf "$folder"
}
trap stop EXIT

# PostgreSQL refuses to run as root. Nothing is inherited, since PGPORT and the like would point at another server.
as_server=(env -i -C "$folder" "PATH=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1):/usr/sbin:/usr/bin:/bin")
if [ "$EUID" = 0 ]; then
  chown 65534 "$folder"
  as_server+=(setpriv --reuid=65534 --regid=65534 --clear-groups)
fi

read -r postgres_port mariadb_port < <(node -e '
  const probes = [1, 2].map(() => net.createServer().listen(0));
  console.log(probes.map((probe) => probe.address().port).join(" "));
  for (const probe of probes) probe.close();')

# Runs a step of the start, and shows what the servers have said if it fails.
quietly() { "$@" >>"$folder/log" 2>&1 || { cat "$folder/log" >&2 && return 1; }; }
answers() {
  for _ in $(seq 300); do "$@" >/dev/null 2>&1 && return; sleep 0.2; done
  "$@"
}

quietly "${as_server[@]}" initdb --no-sync --auth=trust --username=root --locale=C.UTF-8 "$folder/postgres"
"${as_server[@]}" postgres -D "$folder/postgres" -h 127.0.0.1 -p "$postgres_port" -k '' \
  -c fsync=off -c full_page_writes=off -c autovacuum=off -c max_wal_size=256MB >>"$folder/log" 2>&1 &
servers+=($!)

mariadb=(--no-defaults "--datadir=$folder/mariadb" "--tmpdir=$folder" --innodb-log-file-size=32M)
quietly "${as_server[@]}" mariadb-install-db "${mariadb[@]}" --auth-root-authentication-method=normal --skip-test-db
"${as_server[@]}" mariadbd "${mariadb[@]}" --bind-address=127.0.0.1 "--port=$mariadb_port" "--socket=$folder/socket" \
  --skip-name-resolve --character-set-server=utf8mb4 --innodb-flush-log-at-trx-commit=0 --innodb-doublewrite=0 \
  >>"$folder/log" 2>&1 &
servers+=($!)

export TEST_POSTGRES_URL=postgres://root@127.0.0.1:$postgres_port/test
export TEST_MYSQL_URL=mysql://root@127.0.0.1:$mariadb_port/test
quietly answers psql -X "${TEST_POSTGRES_URL%test}postgres" -c 'create database test'
quietly answers mariadb --no-defaults -u root -h 127.0.0.1 -P "$mariadb_port" -e 'create database test'

"$@"
