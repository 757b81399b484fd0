package runner

import (
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestBarePlaceholders(t *testing.T) {
	run := Run{Dir: "here", Candidate: &leadlinev1.Candidate{Parameters: map[string]float64{"F": 0.3, "B trigger": 170000}}}
	for _, c := range []struct{ command, want Command }{
		{Command{"sim", "__F__", "--b=__B trigger__", "__LEADLINE_RUN_DIR__"}, Command{"sim", "0.3", "--b=170000", "here"}},
		{Command{"sim", "{F}", "__B trigger__"}, Command{"sim", "0.3", "170000"}},
		{Command{"replace", "__F__", "{F}"}, Command{"replace", "__F__", "0.3"}},
		{Command{"sed", "s/__F__/x/", "__pycache__"}, Command{"sed", "s/__F__/x/", "__pycache__"}},
	} {
		if got, err := c.command.For(run), c.command.Check(study); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%q: got %q and %v", c.command, got, err)
		}
	}
}

func TestMangledPlaceholdersAreRefused(t *testing.T) {
	for command, want := range map[string]string{
		"sim __f__":       "__f__ in the command stands for nothing",
		"sim __F__ __B__": "__B trigger__",
		"sim -encodedCommand RgA= -inputFormat xml -outputFormat text":        `write __F__, or put the whole argument in double quotes, as in "{F}"`,
		"sim --f= -encodedCommand RgA= 3 -inputFormat xml -outputFormat text": "PowerShell took {F} for a script block",
	} {
		if err := Command(strings.Fields(command)).Check(study); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", command, err)
		}
	}
	// A script block that is meant for PowerShell: {gci}.
	if err := Command(strings.Fields("pwsh -encodedCommand ZwBjAGkA -inputFormat xml -outputFormat text")).Check(study); err != nil {
		t.Error(err)
	}
}
