package onwindows

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"
)

// roles are the programs that this binary stands in for, by its first argument.
var roles = map[string]func(){
	"live":   answerQueries,
	"deck":   simulateDeck,
	"stuck":  getStuck,
	"sleep":  func() { time.Sleep(time.Hour) },
	"screen": showScreen,
}

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && roles[os.Args[1]] != nil {
		roles[os.Args[1]]()
		return
	}
	m.Run()
}

// cost has its saddle point at a = 0, b = 3 and y = 1, where it is 2.
func cost(a, b, y float64) float64 { return (a-1)*(a-1) + (b-3)*(b-3) + 2*y*(a+1) - y*y }

// answerQueries follows the line protocol, with the line ends of Windows. A second
// argument is the time that each answer takes.
func answerQueries() {
	var delay time.Duration
	if len(os.Args) > 2 {
		delay, _ = time.ParseDuration(os.Args[2])
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var q struct{ X, Y []float64 }
		if err := json.Unmarshal(lines.Bytes(), &q); err != nil {
			log.Fatal(err)
		}
		time.Sleep(delay)
		fmt.Printf("%.17g\r\n", cost(q.X[0], q.X[1], q.Y[0]))
	}
}

const deck = "a {{a}} b {{b}} load {{load}}\r\n"

// simulateDeck reads a filled deck.
func simulateDeck() {
	text, err := os.ReadFile(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	var a, b, load float64
	if _, err := fmt.Sscanf(string(text), "a %g b %g load %g", &a, &b, &load); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost = %.17g\r\ndone\r\n", cost(a, b, load))
}

// getStuck starts a child, adds both process numbers to a file, and never answers.
func getStuck() {
	child := exec.Command(os.Args[0], "sleep")
	if err := child.Start(); err != nil {
		log.Fatal(err)
	}
	list, err := os.OpenFile(os.Args[2], os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err == nil {
		_, err = list.WriteString(strconv.Itoa(os.Getpid()) + " " + strconv.Itoa(child.Process.Pid) + "\n")
	}
	if err != nil {
		log.Fatal(err)
	}
	time.Sleep(time.Hour)
}
