package integration

import "testing"

func TestAnswersAreComparedWithTheReferenceInTheTerminalAndTheReport(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("study.yaml", hillStudy+"reference: {parameters: {x: 30, y: 3}}\ntrade_off: {limits: [2, 5]}\n")
	w.ok(runHill()...)
	wantLines(t, w.ok("status"), "Reference: ", "which is not safe", "against it: catch 75 against -429 and risk 2 against 30")
	wantLines(t, w.ok("report", "--out", "-"), "Against the reference", "catch 96 against -429")

	w = newBlocksBench(t)
	w.write("study.yaml", w.read("study.yaml")+"reference: {parameters: {x: -20}}\n")
	w.ok(runBlocks("--jobs", "4")...)
	w.write("study.yaml", w.read("study.yaml")[:len(w.read("study.yaml"))-len("-20}}\n")]+"2.5}}\n")
	wantLines(t, w.ok("report", "--out", "-"), "the reference")
	w.ok("update", "study.yaml")
	wantLines(t, w.ok(runBlocks("--jobs", "4")...), "The best against it: ", "83% more catch")
	wantLines(t, w.ok("report", "--out", "-"), "The reference is x = 2.5.")
	w.wantBlocksAnswer(6)
}
