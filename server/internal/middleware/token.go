package middleware

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// A Token is the secret that callers must show. Only its digest is kept, which also makes every
// comparison take the same time. The zero Token admits everyone.
type Token struct{ digest []byte }

// NewToken returns the Token for secret, or the zero Token for "".
func NewToken(secret string) (Token, error) {
	if secret == "" {
		return Token{}, nil
	}
	if strings.ContainsFunc(secret, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return Token{}, errors.New("the token must be printable ASCII without spaces, because it travels in a header")
	}
	digest := sha256.Sum256([]byte(secret))
	return Token{digest[:]}, nil
}

// Required reports whether anyone is kept out.
func (t Token) Required() bool { return t.digest != nil }

// authorize is an auth.AuthFunc.
func (t Token) authorize(ctx context.Context) (context.Context, error) {
	if !t.Required() {
		return ctx, nil
	}
	shown, err := auth.AuthFromMD(ctx, "bearer")
	if err != nil {
		return nil, status.Error(codes.Unauthenticated,
			`this server needs a token: set LEADLINE_TOKEN, or send the header "authorization: Bearer TOKEN"`)
	}
	if digest := sha256.Sum256([]byte(shown)); subtle.ConstantTimeCompare(digest[:], t.digest) != 1 {
		return nil, status.Error(codes.Unauthenticated, "the token is not this server's")
	}
	return ctx, nil
}

// EmptyUnlessAuthorized gives a gRPC request without the token an empty message in place of its
// own. Interceptors run after the message has been read, so a stranger could otherwise fill the
// server's memory before being refused.
func (t Token) EmptyUnlessAuthorized(r *http.Request) {
	if t.Required() && t.authorizeHTTP(r) != nil {
		const uncompressedAndZeroLength = "\x00\x00\x00\x00\x00"
		r.Body = io.NopCloser(strings.NewReader(uncompressedAndZeroLength))
	}
}

// authorizeHTTP is authorize for a plain request. A browser cannot send a bearer token, so it
// may give the token as the password of Basic authentication, under any user name.
func (t Token) authorizeHTTP(r *http.Request) error {
	header := r.Header.Get("Authorization")
	if _, password, ok := r.BasicAuth(); ok {
		header = "Bearer " + password
	}
	_, err := t.authorize(metadata.NewIncomingContext(r.Context(), metadata.Pairs("authorization", header)))
	return err
}
