package cli

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/studyfile"
	"github.com/leadline-opt/leadline/server"
)

// serveFlags holds the flags of serve; those that the server takes as they are, in options.
type serveFlags struct {
	options                              server.Options
	listen, tokenFile, certFile, keyFile string
	verbose, exitWithStdin               bool
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve studies over gRPC and JSON, with their reports as web pages",
		Long: `Serve studies on one port: as gRPC, as JSON, and with their reports as web pages.

Once ready it prints "listening on HOST:PORT", and runs until it is interrupted.
If LEADLINE_TOKEN or --token-file gives a token, every caller must show it.
Give a PostgreSQL password in PGPASSWORD or ~/.pgpass rather than in the URL.`,
		Example: `  leadline serve --db studies.db
  leadline serve --listen :7390 --db postgres://leadline@db/leadline \
      --token-file token --tls-cert cert.pem --tls-key key.pem`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:7390", "the `address` to serve on; port 0 takes a free one")
	flags.StringVar(&f.options.Database, "db", "leadline.db", "a SQLite `file`, a postgres:// URL, or :memory: to keep nothing")
	flags.StringVar(&f.tokenFile, "token-file", "", "read the token from this `file` instead of LEADLINE_TOKEN")
	flags.BoolVar(&f.options.AllowNoToken, "allow-no-token", false, "listen beyond loopback without a token")
	flags.StringSliceVar(&f.options.AllowHosts, "allow-host", nil, "serve JSON and pages under this host `name` too, such as a proxy's")
	flags.StringVar(&f.certFile, "tls-cert", "", "serve TLS with the certificate chain in this PEM `file`")
	flags.StringVar(&f.keyFile, "tls-key", "", "the PEM `file` of the certificate's private key")
	flags.IntVar(&f.options.MaxFits, "max-fits", 0, "the most fits at once (default: one for each processor, at least 4)")
	flags.BoolVar(&f.verbose, "verbose", false, "log every call, not only those that fail")
	flags.BoolVar(&f.exitWithStdin, "exit-with-stdin", false, "shut down when standard input closes")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command) (err error) {
	options, err := f.serverOptions(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	s, err := server.New(ctx, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Shutdown(context.WithoutCancel(ctx))) }()
	spareThreads(options.MaxFits)
	// Fits make garbage fast, and with a small heap the collector would pause every call dozens of
	// times a second. This memory is never touched: it only raises the heap's floor.
	ballast := make([]byte, 64<<20)
	defer runtime.KeepAlive(ballast)
	address, err := s.Listen(f.listen)
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), "listening on", address)
	if f.exitWithStdin {
		go func() {
			_, _ = io.Copy(io.Discard, cmd.InOrStdin()) // An error ends the input as well.
			stop()
		}()
	}
	<-ctx.Done()
	return nil
}

// spareThreads lets Go run more threads than fits can occupy. Go's scheduler has no priorities: with
// every thread in a fit, a report would wait 10 ms or more at each of its steps, some of them with
// the database locked. The kernel's scheduler does favor a thread that has just woken. Under a CPU
// quota more threads would only be throttled, and a user's own GOMAXPROCS stands.
func spareThreads(maxFits int) {
	if processors := runtime.GOMAXPROCS(0); processors == runtime.NumCPU() && os.Getenv("GOMAXPROCS") == "" {
		const spare = 4
		runtime.GOMAXPROCS(max(maxFits, processors, 4) + processors + spare)
	}
}

func (f *serveFlags) serverOptions(log io.Writer) (server.Options, error) {
	options := f.options
	options.ReadStudyFile = studyfile.Parse
	// An unset shell variable must not make a server that forgets everything.
	if options.Database == "" {
		return options, errors.New("--db is empty; give a file, a postgres:// URL, or :memory: to keep nothing")
	}
	if options.MaxFits < 0 {
		return options, fmt.Errorf("--max-fits is %d; it cannot be negative", options.MaxFits)
	}
	level := slog.LevelInfo
	if f.verbose {
		level = slog.LevelDebug
	}
	options.Logger = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: level}))

	var err error
	if options.Token, err = readToken(f.tokenFile); err != nil {
		return options, err
	}
	if f.certFile != "" || f.keyFile != "" {
		certificate, err := tls.LoadX509KeyPair(f.certFile, f.keyFile)
		if err != nil {
			return options, fmt.Errorf("cannot read --tls-cert and --tls-key: %w", err)
		}
		options.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	return options, nil
}
