// Crossvet runs the checks of go vet for the system that GOOS and GOARCH name.
// It reads dependencies as source, where go vet would first compile them all for
// that system, which takes several times as long.
package main

import (
	"golang.org/x/tools/go/analysis/multichecker"
	"golang.org/x/tools/go/analysis/suite/vet"
)

func main() { multichecker.Main(vet.Suite...) }
