#!/bin/sh
# Runs a throwaway PostgreSQL for tests in the foreground, until SIGINT or SIGQUIT.
#
#   postgres.sh DIR [PORT [PRIMARY_PORT]]
#
# The cluster is made in DIR unless it is there already. The user "leadline" gets in by the
# socket in DIR without a password, and on 127.0.0.1:PORT with the one in PGPASSWORD.
# With PRIMARY_PORT it is made as a standby of the server on that port.
# Exits with 127 if PostgreSQL is not installed.
set -eu
dir=$1 port=${2:-} primary=${3:-}

# Debian keeps the server's programs off PATH.
for bin in /usr/lib/postgresql/*/bin; do PATH=$bin:$PATH; done
command -v initdb >/dev/null || exit 127

# PostgreSQL refuses to run as root.
as_owner=
if [ "$(id -u)" = 0 ]; then
	chown postgres "$dir"
	as_owner="setpriv --reuid postgres --regid postgres --clear-groups"
fi
cd "$dir"

if [ ! -d data ] && [ -n "$primary" ]; then
	$as_owner pg_basebackup --pgdata data --host 127.0.0.1 --port "$primary" --username leadline \
		--write-recovery-conf --checkpoint fast --no-sync
elif [ ! -d data ]; then
	echo "${PGPASSWORD:-unused}" >password
	chmod a+r password
	$as_owner initdb --pgdata data --username leadline --pwfile password --no-sync --no-locale --encoding UTF8 \
		--auth-local trust --auth-host scram-sha-256 >/dev/null
fi
exec $as_owner postgres -D data -k "$dir" -h "${port:+127.0.0.1}" -p "${port:-5432}"
