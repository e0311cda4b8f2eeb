package onwindows

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// showScreen runs a command with its stderr on the console. It prints what the
// console shows, many times while the command runs and once at its end.
func showScreen() {
	console, err := os.OpenFile("CONOUT$", os.O_RDWR, 0)
	if err != nil {
		log.Fatal(err)
	}
	cmd := exec.Command(os.Args[2], os.Args[3:]...)
	cmd.Stderr = console
	ended := make(chan error)
	go func() { ended <- cmd.Run() }()
	for running := true; running; {
		select {
		case err = <-ended:
			running = false
		case <-time.After(70 * time.Millisecond):
		}
		fmt.Print(screenOf(windows.Handle(console.Fd())), "\f")
	}
	if err != nil {
		log.Fatal(err)
	}
}

var readConsoleOutput = windows.NewLazySystemDLL("kernel32.dll").NewProc("ReadConsoleOutputCharacterW")

// screenOf returns the rows of a console down to that of its cursor.
func screenOf(console windows.Handle) string {
	var info windows.ConsoleScreenBufferInfo
	if err := windows.GetConsoleScreenBufferInfo(console, &info); err != nil {
		log.Fatal(err)
	}
	var rows []string
	for y := range int(info.CursorPosition.Y) + 1 {
		row, read := make([]uint16, info.Size.X), uint32(0)
		ok, _, err := readConsoleOutput.Call(uintptr(console), uintptr(unsafe.Pointer(&row[0])), uintptr(len(row)), uintptr(y<<16), uintptr(unsafe.Pointer(&read)))
		if ok == 0 {
			log.Fatal(err)
		}
		rows = append(rows, strings.TrimRight(windows.UTF16ToString(row), " "))
	}
	return strings.TrimRight(strings.Join(rows, "\n"), "\n")
}

func TestProgressIsOneLineOnAConsole(t *testing.T) {
	d := newDesk(t)
	// A slow first answer draws a warning over the line.
	cmd := exec.Command(d.self, append([]string{"screen", d.exe}, d.solveLive("--max-time 5s --workers 1", "3500ms")...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW} // a console of its own
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	d.must(err)

	progress := regexp.MustCompile(`(?m)^0:00:\d\d  \d+ queries`)
	screens, drawn := strings.Split(strings.TrimSuffix(string(out), "\f"), "\f"), 0
	for _, screen := range screens {
		lines := len(progress.FindAllString(screen, -1))
		if drawn += lines; lines > 1 || strings.Contains(screen, "[K") {
			t.Fatalf("the console shows\n%s", screen)
		}
	}
	if last := screens[len(screens)-1]; drawn == 0 || progress.MatchString(last) || !strings.Contains(last, "warning") {
		t.Errorf("%d screens had the line, and the last is\n%s", drawn, last)
	}
}
