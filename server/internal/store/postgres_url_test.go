package store

import (
	"crypto/tls"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestTheOptionsOfLibpqAreTaken(t *testing.T) {
	database := storetest.Postgres(t)
	addStudy(t, open(t, database, false), "a")
	urls := []string{
		strings.Replace(database, "&search_path=", "&options=-csearch_path%3D", 1),
		strings.Replace(database, "&search_path=", "&options=-c%20work_mem%3D8MB%20-c%20search_path%3D", 1),
	}
	for _, options := range []string{
		"keepalives=1&keepalives_idle=30&keepalives_interval=10&keepalives_count=5&tcp_user_timeout=9000", "keepalives=0",
		"gssencmode=disable&gsslib=gssapi&gssdelegation=0&krbsrvname=postgres", "gssencmode=prefer",
		"sslcompression=0&requiressl=0&ssl_min_protocol_version=TLSv1.2&ssl_max_protocol_version=&sslcrl=&channel_binding=prefer",
		"client_encoding=auto&fallback_application_name=mse&load_balance_hosts=random&target_session_attrs=read-write",
	} {
		urls = append(urls, database+"&"+options)
	}
	for _, url := range urls {
		if got := names(t, open(t, url, true)); got != "a" {
			t.Errorf("%s: the studies are %q", url, got)
		}
	}
}

func TestOptionsThatCannotBeMetAreRefusedByName(t *testing.T) {
	for _, option := range []string{
		"gssencmode=require", "sslcrl=revoked.pem", "requirepeer=postgres", "requiressl=1&sslmode=disable", "oauth_client_secret=hunter2",
		"keepalives_idle=soon", "ssl_min_protocol_version=SSLv3", "hostaddr=db", "hostaddr=127.0.0.1,127.0.0.2",
	} {
		name, _, _ := strings.Cut(option, "=")
		_, _, err := parsePostgresURL("postgres://me:hunter2@localhost/db?" + option)
		if err == nil || !strings.Contains(err.Error(), name) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", option, err)
		}
	}
}

func TestTheVariablesOfLibpqCountAsItsOptions(t *testing.T) {
	const url = "postgres://me@localhost/db"
	for option, value := range map[string]string{
		"gssencmode": "require", "sslcrl": "revoked.pem", "sslcrldir": "revoked", "requirepeer": "postgres",
		"ssl_min_protocol_version": "SSLv3", "ssl_max_protocol_version": "2", "hostaddr": "db",
	} {
		t.Run(option, func(t *testing.T) {
			variable := "PG" + strings.ToUpper(strings.ReplaceAll(option, "_", ""))
			t.Setenv(variable, value)
			if _, _, err := parsePostgresURL(url); err == nil || !strings.Contains(err.Error(), variable) {
				t.Errorf("got %v", err)
			}
			if _, _, err := parsePostgresURL(url + "?" + option + "="); err != nil {
				t.Errorf("the URL did not override the variable: %v", err)
			}
		})
	}
}

func TestAnAddressStandsInForTheHostsName(t *testing.T) {
	for url, host := range map[string]string{
		"postgres://db.invalid/db?hostaddr=127.0.0.2&sslmode=verify-full&ssl_min_protocol_version=TLSv1.3": "db.invalid",
		"postgres:///db?hostaddr=127.0.0.2&sslmode=verify-full&ssl_min_protocol_version=TLSv1.3&host=/tmp": "127.0.0.2",
	} {
		config, _, err := parsePostgresURL(url)
		must(t, err)
		if config.Host != host || config.TLSConfig.ServerName != host || config.TLSConfig.MinVersion != tls.VersionTLS13 || len(config.RuntimeParams) > 0 {
			t.Fatalf("%s: got %+v", url, config)
		}
		if addresses, err := config.LookupFunc(t.Context(), host); err != nil || len(addresses) != 1 || addresses[0] != "127.0.0.2" {
			t.Errorf("%s: got %v, %v", url, addresses, err)
		}
	}
}

func TestRequireSSLLeavesNoPlainWayToConnect(t *testing.T) {
	t.Setenv("PGREQUIRESSL", "1")
	for options, wantTLS := range map[string]bool{"": true, "?sslmode=allow": true, "?requiressl=0": false, "?sslmode=disable": false} {
		config, _, err := parsePostgresURL("postgres://me@a.invalid,b.invalid/db" + options)
		must(t, err)
		targets := postgresURL{config}.targets()
		if plain := slices.ContainsFunc(targets, func(c *pgconn.FallbackConfig) bool { return c.TLSConfig == nil }); plain == wantTLS || len(targets) < 2 {
			t.Errorf("%q: %d ways to connect, plain: %v", options, len(targets), plain)
		}
	}
}
