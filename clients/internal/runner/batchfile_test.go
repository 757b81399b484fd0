package runner

import "testing"

func TestABatchFileIsGivenQuotesWhereCmdWouldSplit(t *testing.T) {
	typed := Command{"./my sim.BAT", "{LEADLINE_RUN_DIR}", "F={F}", "--out={LEADLINE_METRICS_FILE}", "{rule}", "{model}", ""}
	filled := []string{typed[0], `C:\runs\F=0.3\1`, "F=0.3", `--out=C:\runs\F=0.3\1\m.json`, "R&D", `a "b"`, ""}
	const want = `/d /s /c "".\my sim.BAT" "C:\runs\F=0.3\1" F=0.3 "--out=C:\runs\F=0.3\1\m.json" "R&D" "a ""b""" """`
	if got := typed.batchLine(typed[0], filled); got != want || !isBatchFile(typed[0]) || isBatchFile("bat.exe") {
		t.Errorf("got %s", got)
	}
}
