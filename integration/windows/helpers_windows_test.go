package windows

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// The test program also plays the other programs of a test, as its first argument says.
func TestMain(m *testing.M) {
	roles := map[string]func([]string){"simulate": simulate, "spawn": spawn, "sleep": sleep, "console": inConsole}
	if len(os.Args) > 1 && roles[os.Args[1]] != nil {
		roles[os.Args[1]](os.Args[2:])
		return
	}
	flag.Parse()
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func self() string { return must(os.Executable()) }

// note leaves an empty file in a folder, since appending from several processes can lose lines.
func note(folder, name string) {
	_ = os.Mkdir(folder, 0o777) // it may exist
	must(0, os.WriteFile(folder+"/"+name, nil, 0o666))
}

// simulate is a hill whose best safe cell is (5, 3). While there is a file "hang", a cell whose x
// is at least the number in it hangs, with a child and with a grandchild whose parent has ended.
func simulate(args []string) {
	x, y := must(strconv.Atoi(args[0])), must(strconv.Atoi(strings.TrimPrefix(args[1], "--y=")))
	if from, err := os.ReadFile("hang"); err == nil && x >= must(strconv.Atoi(string(from))) {
		must(0, exec.Command(self(), "spawn").Run())
		spawn(nil)
		sleep(nil)
	}
	note("finished", fmt.Sprintf("%d,%d,%d", x, y, time.Now().UnixNano()))
	fmt.Printf("{\"catch\": %d, \"risk\": %d}\r\n", 100-(x-7)*(x-7)-(y-3)*(y-3), x)
}

func spawn([]string) { must(0, exec.Command(self(), "sleep").Start()) }

// sleep holds a file open, which Windows then refuses to remove for as long as the process lives.
func sleep([]string) {
	_ = os.Mkdir("sleeping", 0o777) // it may exist
	defer must(os.CreateTemp("sleeping", "")).Close()
	time.Sleep(2 * harness.Patience)
}

// inConsole runs a command with its console as standard error, and prints what the screen shows.
func inConsole(args []string) {
	screen := must(os.OpenFile("CONOUT$", os.O_RDWR, 0))
	// As on the classic console, escape codes mean nothing.
	must(0, windows.SetConsoleMode(windows.Handle(screen.Fd()), windows.ENABLE_PROCESSED_OUTPUT|windows.ENABLE_WRAP_AT_EOL_OUTPUT))
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stderr = screen
	must(0, cmd.Run())

	var info windows.ConsoleScreenBufferInfo
	must(0, windows.GetConsoleScreenBufferInfo(windows.Handle(screen.Fd()), &info))
	read := syscall.NewLazyDLL("kernel32.dll").NewProc("ReadConsoleOutputCharacterW")
	for row := range uintptr(info.CursorPosition.Y + 1) {
		line := make([]uint16, info.Size.X)
		var count uint32
		if ok, _, err := read.Call(screen.Fd(), uintptr(unsafe.Pointer(&line[0])), uintptr(len(line)), row<<16, uintptr(unsafe.Pointer(&count))); ok == 0 {
			log.Fatal(err)
		}
		fmt.Println(strings.TrimRight(windows.UTF16ToString(line), " "))
	}
}
