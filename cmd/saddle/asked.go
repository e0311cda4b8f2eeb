package main

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// This file says in a JSON result what was asked.

// provenance holds the fields of a result that say where it came from.
type provenance struct {
	Version string      `json:"version"`
	Asked   askedReport `json:"asked"`
}

// askedReport has all that decides a result. It leaves out how the queries were served and kept, so that
// workers and checkpoints change no byte, and nothing of NATS can leak.
type askedReport struct {
	Subcommand string          `json:"subcommand"`
	X          []askedVariable `json:"x"`
	Y          []askedVariable `json:"y"`
	Command    []string        `json:"command"`
	// Flags has the texts of each other flag, from the command line or a problem file.
	Flags map[string][]string `json:"flags"`
}

type askedVariable struct {
	Name   string      `json:"name"`
	Start  float64     `json:"start"`
	Bounds [2]*float64 `json:"bounds"`
	Log    bool        `json:"log,omitempty"`
	Values string      `json:"values,omitempty"`
	Sigma  float64     `json:"sigma,omitempty"`
}

func (f *solveFlags) provenance(subcommand string, command []string, v *variables) provenance {
	asked := askedReport{subcommand, askedOf(&v.x), askedOf(&v.y), orEmpty(f.shown(command)), map[string][]string{}}
	for _, set := range f.deciding {
		set.VisitAll(func(flag *pflag.Flag) {
			texts := flag.Annotations[givenTexts]
			ofVariables := variableFlag.MatchString(flag.Name) && !strings.EqualFold(flag.Value.String(), "simplex")
			if texts == nil || ofVariables || flag.Name == "workers" {
				return
			}
			if !repeatable(flag) {
				texts = texts[len(texts)-1:]
			}
			asked.Flags[flag.Name] = texts
		})
	}
	return provenance{buildVersion(), asked}
}

var variableFlag = regexp.MustCompile(`^[xy](0$|-)`)

func askedOf(s *side) []askedVariable {
	list := []askedVariable{}
	for i, name := range s.names {
		lo, hi := s.bounds(i)
		list = append(list, askedVariable{name, s.start[i], [2]*float64{finite(lo), finite(hi)}, slices.Contains(s.log, i), s.listings[i].text, s.sigmas[i]})
	}
	return list
}

// hidden stands for a word of a command that is not shown.
const hidden = "…"

var (
	// optionName matches the name of an option. One dash and more letters may be -pSECRET.
	optionName = regexp.MustCompile(`^(--[a-z][a-z0-9-]*|-[A-Za-z])(=|$)`)
	// secretOption matches the options whose next word is hidden whatever it looks like.
	secretOption = regexp.MustCompile(`(?i)^-(p$|.*(pass|pw|token|secret|key|auth|cred))`)
)

// shown returns a command with only the words that can be no secret: the program, the names of
// options, and files. A password has no form by which it could be told from other words.
func (f *solveFlags) shown(command []string) (words []string) {
	for i, word := range command {
		switch name := optionName.FindString(word); {
		case i > 0 && secretOption.MatchString(command[i-1]) && !strings.Contains(command[i-1], "="):
			word = hidden
		case strings.HasSuffix(name, "="):
			word = name + hidden
		case name == "" && !f.namesFile(word) && (i > 0 || hasCredentials(word)):
			word = hidden
		}
		words = append(words, word)
	}
	return words
}

func hasCredentials(word string) bool {
	u, err := url.Parse(word)
	return strings.Contains(word, "=") || err == nil && u.User != nil
}

// namesFile reports whether a word of the command is a file, where it was typed or in a query's folder.
func (f *solveFlags) namesFile(word string) bool {
	paths := []string{inFolder(f.program.dir, word)}
	for _, template := range f.program.templates {
		paths = append(paths, filepath.Join(template, word), filepath.Join(filepath.Dir(template), word))
	}
	return word != "" && slices.ContainsFunc(paths, func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	})
}

// inFolder returns a path that is meant from a folder.
func inFolder(dir, path string) string {
	if dir == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
