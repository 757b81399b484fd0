//go:build unix

package report_test

import (
	"syscall"
	"testing"
	"time"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// firstReport plays an exhibit, and returns the processor time and the size of its first report.
func firstReport(b *testing.B, exhibit gallery.Exhibit) (seconds, megabytes float64) {
	_, client := gallery.Serve(b, server.Options{})
	study := exhibit.Play(b, client)
	start := processorTime(b)
	reply, err := client.GetReport(b.Context(), &pb.GetReportRequest{Study: study})
	must(b, err)
	return (processorTime(b) - start).Seconds(), float64(len(reply.GetFiles()[0].GetContent())) / 1e6
}

func BenchmarkReportOfManyModels(b *testing.B) {
	const (
		grid   = `{"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.01}, {"name": "Btrigger", "min": 110000, "max": 210000, "step": 10000}`
		safely = `"objective": {"metric": "catch"}, "constraints": [{"metric": "risk", "max": 0.05}]`
	)
	for b.Loop() {
		few, _ := firstReport(b, gallery.ManyModels(3, grid, safely))
		many, size := firstReport(b, gallery.ManyModels(24, grid, safely))
		b.ReportMetric(few, "cpu-s/3")
		b.ReportMetric(many, "cpu-s/24")
		b.ReportMetric(many/few, "times")
		b.ReportMetric(size, "MB/24")
	}
}

func BenchmarkReportOfFutures(b *testing.B) {
	const (
		grid    = `{"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.02}, {"name": "Btrigger", "min": 110000, "max": 210000, "step": 10000}`
		choices = `, {"name": "rule", "labels": ["A", "B", "C", "D", "E", "F"]}, {"name": "model", "labels": ["baseline", "poor", "poorer"]}`
	)
	for b.Loop() {
		plain, _ := firstReport(b, gallery.Named(b, "finished"))
		one, _ := firstReport(b, gallery.ByFuture("one", grid, "", 1000))
		many, size := firstReport(b, gallery.ByFuture("six by three", grid+choices, `, "for_each": ["rule"], "across": {"parameter": "model"}`, 1000))
		b.ReportMetric(plain, "cpu-s/plain")
		b.ReportMetric(one, "cpu-s/one")
		b.ReportMetric(many, "cpu-s/many")
		b.ReportMetric(size, "MB")
	}
}
