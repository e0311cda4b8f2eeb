package main

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// This file reads TOML into a tree that keeps what a map would lose: the order of keys, and their lines.

// entry is a value, with its key if it stands in a table.
type entry struct {
	key  string
	line int
	kind unstable.Kind // InlineTable for every table
	// text is that of a single value, and items holds an array or a table.
	text  string
	items []*entry
}

func (e *entry) isTable() bool { return e.kind == unstable.InlineTable }

func (e *entry) isArray() bool { return e.kind == unstable.Array }

func (e *entry) isString() bool { return e.kind == unstable.String }

func (e *entry) isBool() bool { return e.kind == unstable.Bool }

func (e *entry) isNumber() bool { return e.kind == unstable.Integer || e.kind == unstable.Float }

// get returns the entry of a key, or nil. So does a nil table.
func (e *entry) get(key string) *entry {
	if e == nil {
		return nil
	}
	if i := slices.IndexFunc(e.items, func(item *entry) bool { return item.key == key }); i >= 0 {
		return e.items[i]
	}
	return nil
}

// lineError is a fault in one line of a file.
type lineError struct {
	line int
	error
}

func (e *entry) fault(format string, args ...any) error {
	return lineError{e.line, fmt.Errorf(format, args...)}
}

// asUTF8 takes a text as editors save it: with a byte order mark, in UTF-16, and with any ends of lines.
func asUTF8(data []byte) ([]byte, error) {
	var unmarked transform.Transformer = transform.Nop
	switch at := bytes.IndexByte(data, 0); at { // the first character is ASCII
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimRight(string(data), "\x1a"))
	lines := strings.SplitAfter(text, "\n")
	for i, line := range lines {
		// An ANSI code page does no harm in a comment, as in "# 10 µF".
		if code, _, _ := strings.Cut(line, "#"); !utf8.ValidString(code) || !utf8.ValidString(line) && (strings.Count(code, `"`)%2 == 1 || strings.Count(code, "'")%2 == 1) {
			return nil, lineError{i + 1, errors.New("this is not in UTF-8; save the file as UTF-8")}
		}
		lines[i] = strings.ToValidUTF8(line, "?")
	}
	return []byte(strings.Join(lines, "")), nil
}

// readTOML returns the root table.
func readTOML(data []byte) (*entry, error) {
	data, err := asUTF8(data)
	if err != nil {
		return nil, err
	}
	// The decoder has the last word on what is TOML; the parser alone lets a key stand twice.
	if err := toml.Unmarshal(data, &struct{}{}); err != nil {
		return nil, syntaxError(err, data)
	}
	var r tomlReader
	r.Reset(data)
	root := &entry{kind: unstable.InlineTable, line: 1}
	for table := root; r.NextExpression(); {
		switch node := r.Expression(); node.Kind {
		case unstable.KeyValue:
			r.set(table, node)
		case unstable.Table:
			table = r.walk(root, node)
		default:
			return nil, r.walk(root, node).fault("[[…]] is not used here; write [x] once, and a line for each variable")
		}
	}
	return root, r.Error()
}

// syntaxError adds a hint to the decoder's message. It does not quote the line, which may hold a password.
func syntaxError(err error, data []byte) error {
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}
	row, _ := bad.Position()
	lines := strings.Split(string(data), "\n")
	line, message := lines[min(max(row, 1), len(lines))-1], strings.TrimPrefix(bad.Error(), "toml: ")
	hint := `write key = "text", key = 0.47, key = 4.7e3, key = true or key = [1, 2]`
	switch {
	case strings.Contains(message, "already"):
		hint = "give it once, with a list in brackets for several values"
	case strings.ContainsAny(line, "“”‘’\u00a0−"):
		hint = "retype the curly quotes, dashes or special spaces as plain ones"
	case strings.Contains(line, `\`) && strings.Contains(line, `"`):
		hint = "put a text with backslashes in 'single quotes'"
	}
	return lineError{row, fmt.Errorf("%s; %s", message, hint)}
}

type tomlReader struct {
	unstable.Parser
	// Lines are counted as far as offset.
	offset, lines int
}

// lineOf takes nodes in the order of the text. One that has no place of its own gets the last line.
func (r *tomlReader) lineOf(node *unstable.Node) int {
	if to := int(node.Raw.Offset); to > r.offset {
		r.lines, r.offset = r.lines+bytes.Count(r.Data()[r.offset:to], []byte("\n")), to
	}
	return r.lines + 1
}

// walk returns the entry of a node's dotted key, and makes tables of those that are missing.
func (r *tomlReader) walk(table *entry, node *unstable.Node) *entry {
	for keys := node.Key(); keys.Next(); {
		key := string(keys.Node().Data)
		next := table.get(key)
		if next == nil {
			next = &entry{key: key, line: r.lineOf(keys.Node()), kind: unstable.InlineTable}
			table.items = append(table.items, next)
		}
		table = next
	}
	return table
}

func (r *tomlReader) set(table *entry, pair *unstable.Node) {
	r.fill(r.walk(table, pair), pair.Value())
}

func (r *tomlReader) fill(e *entry, value *unstable.Node) {
	switch e.kind = value.Kind; e.kind {
	case unstable.Array:
		for items := value.Children(); items.Next(); {
			item := &entry{key: e.key, line: r.lineOf(items.Node())}
			e.items = append(e.items, item)
			r.fill(item, items.Node())
		}
	case unstable.InlineTable:
		for pairs := value.Children(); pairs.Next(); {
			r.set(e, pairs.Node())
		}
	case unstable.Integer, unstable.Float:
		e.text = strings.ReplaceAll(string(value.Data), "_", "")
		if n, err := strconv.ParseInt(e.text, 0, 64); err == nil {
			e.text = strconv.FormatInt(n, 10)
		}
	default:
		e.text = string(value.Data)
	}
}
