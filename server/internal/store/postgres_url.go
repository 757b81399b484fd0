package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const postgresConnectTimeout = 10 * time.Second

var (
	// needlessOptions are libpq's options that change nothing here. The store has its own limit on
	// silence, and hosts are tried in order.
	needlessOptions = []string{"gssdelegation", "gsslib", "load_balance_hosts", "sslcompression", "sslkeylogfile", "tcp_user_timeout"}
	// unmetOptions ask for a protection or a login that pgx lacks, so they must not be passed over.
	unmetOptions = []string{
		"oauth_client_id", "oauth_client_secret", "oauth_issuer", "oauth_scope", "requirepeer",
		"scram_client_key", "scram_server_key", "sslcrl", "sslcrldir",
	}
	// optionVariables are the variables that libpq reads and pgx does not, by their options.
	optionVariables = map[string]string{
		"gssencmode": "PGGSSENCMODE", "hostaddr": "PGHOSTADDR", "requirepeer": "PGREQUIREPEER", "requiressl": "PGREQUIRESSL",
		"ssl_max_protocol_version": "PGSSLMAXPROTOCOLVERSION", "ssl_min_protocol_version": "PGSSLMINPROTOCOLVERSION",
		"sslcrl": "PGSSLCRL", "sslcrldir": "PGSSLCRLDIR",
	}
	tlsVersions = map[string]uint16{"": 0,
		"tlsv1": tls.VersionTLS10, "tlsv1.1": tls.VersionTLS11, "tlsv1.2": tls.VersionTLS12, "tlsv1.3": tls.VersionTLS13,
	}

	onlySearchPath = regexp.MustCompile(`^\s*(?:-c\s*|--)search_path=([^\s\\]+)\s*$`)
)

// A postgresURL is a parsed URL. Its runtime parameters are at first all the options that pgx does
// not know, which it would send to the server as settings.
type postgresURL struct{ *pgx.ConnConfig }

// parsePostgresURL reads a URL as libpq does. The search path is returned apart, since a pooler
// refuses it at the start of a connection.
func parsePostgresURL(text string) (config *pgx.ConnConfig, searchPath string, err error) {
	config, err = pgx.ParseConfig(text)
	if u := (postgresURL{config}); err == nil && u.option("hostaddr") != "" && u.lacksHost() {
		separator := "?"
		if strings.Contains(text, "?") {
			separator = "&"
		}
		config, err = pgx.ParseConfig(text + separator + "host=" + url.QueryEscape(u.option("hostaddr")))
	}
	// pgx's error quotes the URL, and cannot always find the password in one that is malformed.
	// An @ that ends up in the host or database shows that part of a password went with it.
	if err != nil || strings.Contains(config.Host+config.Database, "@") {
		return nil, "", errors.New("the database URL is not of the form postgres://USER@HOST:PORT/DATABASE?OPTIONS, " +
			"or has a bad option or certificate file; in a password, write characters such as @ / ? # as %40 %2F %3F %23")
	}
	u := postgresURL{config}
	u.ConnectTimeout = cmp.Or(u.ConnectTimeout, postgresConnectTimeout)
	if err := cmp.Or(u.protect(), u.keepAlive(), u.address()); err != nil {
		return nil, "", fmt.Errorf("the database's %w", err)
	}
	for _, name := range needlessOptions {
		u.take(name)
	}
	if u.RuntimeParams["client_encoding"] == "auto" {
		u.RuntimeParams["client_encoding"] = "UTF8"
	}
	if name := u.take("fallback_application_name"); name != "" {
		u.RuntimeParams["application_name"] = cmp.Or(u.RuntimeParams["application_name"], name)
	}
	if match := onlySearchPath.FindStringSubmatch(u.RuntimeParams["options"]); match != nil {
		searchPath = match[1]
		u.take("options")
	}
	return config, cmp.Or(u.take("search_path"), searchPath), nil
}

// option returns the value of an option in the URL, or else that of its variable.
func (u postgresURL) option(name string) string {
	if value, given := u.RuntimeParams[name]; given || optionVariables[name] == "" {
		return value
	}
	return os.Getenv(optionVariables[name])
}

// take returns an option, which is then not sent to the server.
func (u postgresURL) take(name string) string {
	defer delete(u.RuntimeParams, name)
	return u.option(name)
}

// source names an option as the user gave it. It must not have been taken yet.
func (u postgresURL) source(name string) string {
	if _, given := u.RuntimeParams[name]; !given && optionVariables[name] != "" {
		return "variable " + optionVariables[name]
	}
	return "option " + name
}

// targets returns the ways to connect, in the order in which they are tried.
func (u postgresURL) targets() []*pgconn.FallbackConfig {
	return append([]*pgconn.FallbackConfig{{Host: u.Host, Port: u.Port, TLSConfig: u.TLSConfig}}, u.Fallbacks...)
}

func isSocket(target *pgconn.FallbackConfig) bool {
	network, _ := pgconn.NetworkAddress(target.Host, target.Port)
	return network == "unix"
}

// lacksHost reports whether pgx has fallen back on a socket for want of a host's name.
func (u postgresURL) lacksHost() bool { return isSocket(u.targets()[0]) }

// protect applies the options about encryption.
func (u postgresURL) protect() error {
	for _, name := range unmetOptions {
		if source := u.source(name); u.take(name) != "" {
			return fmt.Errorf("%s is not supported", source)
		}
	}
	if source := u.source("gssencmode"); !slices.Contains([]string{"", "disable", "prefer"}, u.take("gssencmode")) {
		return fmt.Errorf("%s must be disable or prefer, since GSSAPI encryption is not supported; use sslmode", source)
	}
	var versions [2]uint16
	for i, name := range []string{"ssl_min_protocol_version", "ssl_max_protocol_version"} {
		source, known := u.source(name), false
		if versions[i], known = tlsVersions[strings.ToLower(u.take(name))]; !known {
			return fmt.Errorf("%s is not a version such as TLSv1.2", source)
		}
	}
	for _, target := range u.targets() {
		if target.TLSConfig != nil {
			target.TLSConfig.MinVersion, target.TLSConfig.MaxVersion = versions[0], versions[1]
		}
	}
	return u.requireTLS()
}

// requireTLS applies requiressl, the old name of sslmode=require.
func (u postgresURL) requireTLS() error {
	_, inURL := u.RuntimeParams["requiressl"]
	if !strings.HasPrefix(u.take("requiressl"), "1") {
		return nil
	}
	plain := func(target *pgconn.FallbackConfig) bool { return target.TLSConfig == nil && !isSocket(target) }
	switch safe := slices.DeleteFunc(u.targets(), plain); {
	case len(safe) > 0:
		u.Host, u.Port, u.TLSConfig, u.Fallbacks = safe[0].Host, safe[0].Port, safe[0].TLSConfig, safe[1:]
	case inURL: // As in libpq, the variable gives way to sslmode.
		return errors.New("option requiressl contradicts sslmode=disable")
	}
	return nil
}

// keepAlive applies the options about TCP's keep-alive probes. As in libpq, 0 is the default.
func (u postgresURL) keepAlive() error {
	numbers := map[string]int{"keepalives": 1}
	for _, name := range []string{"keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count"} {
		if text := u.take(name); text != "" {
			n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 32)
			if err != nil {
				return fmt.Errorf("option %s is not a whole number", name)
			}
			numbers[name] = max(int(n), 0)
		}
	}
	dialer := &net.Dialer{Timeout: u.ConnectTimeout, KeepAlive: -1, KeepAliveConfig: net.KeepAliveConfig{
		Enable:   numbers["keepalives"] != 0,
		Idle:     time.Duration(numbers["keepalives_idle"]) * time.Second,
		Interval: time.Duration(numbers["keepalives_interval"]) * time.Second,
		Count:    numbers["keepalives_count"],
	}}
	u.DialFunc = dialer.DialContext
	return nil
}

// address applies hostaddr, which gives the address of each host. Names then serve for TLS alone.
func (u postgresURL) address() error {
	source := u.source("hostaddr")
	list := u.take("hostaddr")
	if list == "" {
		return nil
	}
	// With sslmode=prefer, each host is there twice.
	targets := slices.CompactFunc(u.targets(), func(a, b *pgconn.FallbackConfig) bool { return a.Host == b.Host && a.Port == b.Port })
	addresses, known := strings.Split(list, ","), map[string][]string{}
	for i, address := range addresses {
		if len(addresses) != len(targets) || address != "" && net.ParseIP(address) == nil {
			return fmt.Errorf("%s must have one numeric address for each host", source)
		}
		if address != "" {
			known[targets[i].Host] = append(known[targets[i].Host], address)
		}
	}
	lookUp := u.LookupFunc
	u.LookupFunc = func(ctx context.Context, host string) ([]string, error) {
		if addresses, ok := known[host]; ok {
			return addresses, nil
		}
		return lookUp(ctx, host)
	}
	return nil
}
