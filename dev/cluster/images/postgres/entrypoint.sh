# Takes the official image's steps: a password is required, and a temporary server with no port creates the database.
set -euo pipefail
if [ -z "${POSTGRES_PASSWORD:-}" ]; then
  echo 'Error: the database is uninitialized, and POSTGRES_PASSWORD is not set.' >&2
  exit 1
fi
# initdb wants a name for its user, so the official image lends one to an id that has none.
if ! id -un >/dev/null 2>&1; then
  echo "postgres:x:$(id -u):$(id -g)::$PGDATA:/bin/false" >/tmp/passwd
  export LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_PASSWD=/tmp/passwd NSS_WRAPPER_GROUP=/etc/group
fi
initdb --username postgres --pwfile <(echo "$POSTGRES_PASSWORD") --auth-host scram-sha-256 --auth-local trust --no-sync
pg_ctl --options "-c listen_addresses=''" --wait start
[ -z "${POSTGRES_DB:-}" ] || createdb --username postgres -- "$POSTGRES_DB"
pg_ctl --mode fast --wait stop
exec "$@"
