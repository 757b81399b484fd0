package middleware

import (
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
)

// A Door guards everything on a port that is not gRPC. It never goes by the peer's address:
// a page from another site, open in a local browser, connects from loopback too.
type Door struct {
	Token Token
	// Hosts are the names by which the server may be called, besides localhost, this machine's
	// name and IP addresses. Any other may be one that another site has pointed at this machine.
	Hosts []string
	// AnyHost admits every name. That is safe only with a token.
	AnyHost bool
	Logger  *slog.Logger
}

// Guard passes on the requests that name this server, come from no other site, and have the token.
func (d Door) Guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("X-Frame-Options", "DENY")
		if err := d.checkSite(r); err != nil {
			d.refuse(w, r, http.StatusForbidden, err)
		} else if err := d.Token.authorizeHTTP(r); err != nil {
			w.Header().Add("WWW-Authenticate", `Basic realm="Leadline: the token is the password", charset="UTF-8"`)
			w.Header().Add("WWW-Authenticate", `Bearer realm="Leadline"`)
			d.refuse(w, r, http.StatusUnauthorized, err)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

func (d Door) checkSite(r *http.Request) error {
	if host := (&url.URL{Host: r.Host}).Hostname(); !d.AnyHost && !isLocalName(host) && !d.lists(host) {
		return status.Errorf(codes.PermissionDenied,
			"the Host header is %.200q, which is not a name of this server; if it should be, start the server with --allow-host", host)
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		// A proxy may have rewritten Host, so a listed name is as good.
		u, err := url.Parse(origin)
		if own := err == nil && (strings.EqualFold(u.Host, r.Host) || d.lists(u.Hostname())); !own {
			return status.Errorf(codes.PermissionDenied, "the Origin header is %.200q; pages of other sites may not call this server", origin)
		}
	}
	// Browsers send no Origin for an image or a frame. A link from another site is welcome.
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
	if (site == "cross-site" || site == "same-site") && !followsLink {
		return status.Error(codes.PermissionDenied, "pages of other sites may not call this server")
	}
	return nil
}

// isLocalName reports whether host is beyond the reach of another site's DNS.
func isLocalName(host string) bool {
	if _, err := netip.ParseAddr(host); err == nil || strings.EqualFold(host, "localhost") {
		return true
	}
	machine, err := os.Hostname()
	return err == nil && strings.EqualFold(host, machine)
}

func (d Door) lists(host string) bool {
	return slices.ContainsFunc(d.Hosts, func(listed string) bool { return strings.EqualFold(listed, host) })
}

func (d Door) refuse(w http.ResponseWriter, r *http.Request, httpStatus int, err error) {
	d.Logger.WarnContext(r.Context(), "refused a request", "peer.address", r.RemoteAddr, "reason", status.Convert(err).Message())
	WriteError(w, httpStatus, err)
}

// WriteError answers with a gRPC status, in the form that the JSON routes give their errors.
func WriteError(w http.ResponseWriter, httpStatus int, err error) {
	body, _ := protojson.Marshal(status.Convert(err).Proto()) // A status without details always marshals.
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(httpStatus)
	_, _ = w.Write(body)
}
