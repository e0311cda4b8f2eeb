package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// resaving writes a file again in another way.
type resaving func(string) string

func replace(pairs ...string) resaving { return strings.NewReplacer(pairs...).Replace }

func rewrite(pattern, with string) resaving {
	re := regexp.MustCompile("(?m)" + pattern)
	return func(text string) string { return re.ReplaceAllString(text, with) }
}

func above(lines string) resaving { return func(text string) string { return lines + text } }

func chain(steps ...resaving) resaving {
	return func(text string) string {
		for _, step := range steps {
			text = step(text)
		}
		return text
	}
}

// toUTF16 writes the high byte of each unit at position high, 0 or 1.
func toUTF16(high int) resaving {
	return func(text string) string {
		var b []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
			var two [2]byte
			two[high], two[1-high] = byte(unit>>8), byte(unit)
			b = append(b, two[:]...)
		}
		return string(b)
	}
}

func toGzip(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text)) // a buffer does not fail
	_ = w.Close()
	return b.String()
}

func withIndex(name string) resaving {
	return func(text string) string {
		lines := slices.Collect(strings.Lines(text))
		lines[0] = name + "," + lines[0]
		for i := range lines[1:] {
			lines[i+1] = fmt.Sprint(i, ",", lines[i+1])
		}
		return strings.Join(lines, "")
	}
}

var (
	crlf         = replace("\n", "\r\n")
	noHeader     = rewrite(`^flow.*\n`, "")
	quoteAll     = rewrite(`[^,\n]+`, `"$0"`)
	decimalComma = replace(",", ";", ".", ",")
	toWindows    = replace("é", "\xe9", "ö", "\xf6")
)

var anyFormat = map[string]resaving{
	"UTF-8 mark":        above("\ufeff"),
	"UTF-16LE":          toUTF16(1),
	"UTF-16BE":          toUTF16(0),
	"CRLF":              crlf,
	"CR":                replace("\n", "\r"),
	"mixed line ends":   func(text string) string { return strings.Replace(text, "\n", "\r\n", 3) },
	"no final newline":  strings.TrimSpace,
	"empty rows":        chain(replace("\n", "\n\n  \n"), above("\n")),
	"trailing spaces":   replace("\n", " \n"),
	"comments":          above("# Exported: 2024-01-31, 12:30\n# Source: plant\n"),
	"gzip":              toGzip,
	"gzip of UTF-16":    chain(crlf, toUTF16(1), toGzip),
	"gzip with padding": func(text string) string { return toGzip(text) + strings.Repeat("\x00", 512) },
	"gzip in two parts": func(text string) string {
		return toGzip(text[:20]) + toGzip(text[20:])
	},
}

var csvOnly = map[string]resaving{
	"no header":                 noHeader,
	"NumPy header":              above("# "),
	"numbered header":           chain(noHeader, above("0,1,2,3,4\n")),
	"title":                     above("Pumps of 2024\n\n"),
	"padded title":              above("Pumps of 2024,,,,\n,,,,\n"),
	"title with commas":         above("Pumps, all sites, 2024\n"),
	"title with a time":         above("Exported 12:30\n"),
	"title and no header":       chain(noHeader, above("Pumps\n")),
	"export details":            above("Year:,2024,,,\nPlant:,North,,,\n"),
	"groups of columns":         above("Readings,,,Details,\n"),
	"rows of separators":        replace("yes\n", "yes\n,,,,\n"),
	"trailing separator":        replace("\n", ",\n"),
	"the same, no header":       chain(noHeader, replace("\n", ",\n")),
	"the same, on data only":    replace("yes\n", "yes,\n", "no\n", "no,\n"),
	"index":                     withIndex(""),
	"index with no header cell": chain(withIndex(""), rewrite(`\A,`, "")),
	"index read back":           chain(withIndex("Unnamed: 0"), withIndex("")),
	"tabs":                      replace(",", "\t"),
	"bars":                      replace(",", "|"),
	"semicolons":                replace(",", ";"),
	"sep line":                  chain(replace(",", ";"), above("sep=;\n")),
	"decimal commas":            decimalComma,
	"the same, headless":        chain(noHeader, decimalComma),
	"the same, with tabs":       replace(",", "\t", ".", ","),
	"the same, in quotes":       chain(quoteAll, replace(".", ",")),
	"thousands commas":          rewrite(`,(\d+)(\d{3}[.\d]*),`, `,"$1,$2",`),
	"thousands points":          chain(decimalComma, rewrite(`;(\d+)(\d{3}[,\d]*);`, `;$1.$2;`)),
	"thousands spaces":          chain(decimalComma, rewrite(`;(\d+)(\d{3}[,\d]*);`, ";$1\u202f$2;")),
	"exponents":                 replace("1200", "1.2E+3", "12.5", "125e-1"),
	"typographic minus":         replace("-", "−"),
	"quotes":                    quoteAll,
	"spaces":                    replace(",", " , ", "New York", "New  York"),
	"spaces around quotes":      chain(quoteAll, replace(",", " , ")),
	"line break in quotes":      replace("New York", "\"New\nYork\"", "flow rate", "\"flow\nrate\""),
	"upper case":                strings.ToUpper,
	"mixed case":                replace("2750,Köln,no", "2750,KÖLN,No"),
	"names with underscores":    replace("flow rate", "Flow_Rate"),
	"closing periods":           replace("yes\n", "yes.\n"),
	"decomposed accents":        replace("310,Orléans", "310,Orle\u0301ans"),
	"Windows-1252":              toWindows,
	"one Windows-1252 byte":     replace("310,Orléans", "310,Orl\xe9ans"),
	"German Excel":              chain(withIndex(""), decimalComma, above("Pumpen, 2024;;;;;\n"), crlf, toWindows),
	"Excel Unicode text":        chain(replace(",", "\t"), crlf, toUTF16(1)),
}

var toSpaces = replace(",", " ", "flow rate", `"flow rate"`, "New York", `"New York"`)

// spacesOnly starts from the table split by spaces.
var spacesOnly = map[string]resaving{
	"as it is":            strings.Clone,
	"no header":           rewrite(`^"flow.*\n`, ""),
	"comments, no header": chain(rewrite(`^"flow.*\n`, ""), above("#\n#Pumps\n# These are the pumps of all three sites\n")),
	"NumPy header":        chain(replace(`"flow rate"`, "flow_rate"), above("# ")),
	"title":               above("Pumps of 2024\n\n"),
	"title with commas":   above("Pumps, all sites\n"),
	"aligned":             chain(replace(" ", "   "), rewrite(`^.`, "  $0")),
	"some tabs":           rewrite(` (yes|no|failed)$`, "\t$1"),
	"tabs to line up":     chain(rewrite(`(\d) `, "$1\t"), replace("Köln ", "Köln\t\t")),
	"decimal commas":      replace(".", ","),
	"the same, headless":  chain(rewrite(`^"flow.*\n`, ""), replace(".", ",")),
	"row names from R":    chain(replace(`"flow rate"`, "flow_rate", `"New York"`, "New\u00a0York", " ", ","), withIndex(""), rewrite(`\A,`, ""), quoteAll, replace(",", " ")),
}

const arffHeader = `% Pumps, all sites
@relation 'pumps of 2024'
@attribute 'flow rate' numeric
@attribute temperature real
@attribute hours numeric
@attribute site {Orléans,Köln,'New York'}
@attribute failed {no,yes}
@data
`

var toARFF = chain(noHeader, replace("New York", "'New York'"), above(arffHeader))

var toSparse = chain(rewrite(`^([\d.]+),(.*),(.*),(.*),(.*)$`, "{0 $1,1 $2,2 $3,3 $4,4 $5}"), replace(",1 0,", ",", ",3 Orléans", "", ",4 no", ""))

// arffOnly starts from the table as ARFF.
var arffOnly = map[string]resaving{
	"as it is":             strings.Clone,
	"upper case":           strings.ToUpper,
	"double quotes":        replace("'", `"`),
	"spaces":               replace(",", " , ", "{", "{ ", "}", " }"),
	"no space before {":    replace(" {", "{"),
	"tabs in the header":   replace("@attribute ", "\t@attribute\t", " numeric", "\tnumeric"),
	"tabs between values":  chain(rewrite(`(\d),`, "$1\t"), rewrite(`,(yes|no)$`, "\t$1")),
	"comments anywhere":    replace("\n", " % it's {odd}, this\n% and this\n"),
	"ranges":               replace("real", "real [-10, 30]"),
	"string":               replace("{Orléans,Köln,'New York'}", "string"),
	"escapes":              replace("New York", `New\tYork`),
	"trailing separator":   replace("yes\n", "yes,\n"),
	"no relation":          rewrite(`^@relation.*\n`, ""),
	"sparse":               toSparse,
	"sparse, in any order": chain(toSparse, rewrite(`^\{(0 [\d.]+),(.*)\}$`, "{ $2, $1 }")),
	"sparse and dense":     chain(replace("13,0,310", "13 ,0,310", "9,17.5", "9 ,17.5"), toSparse),
}

// after returns the re-savings, each applied to what first gives.
func after(first resaving, name string, lists ...map[string]resaving) map[string]resaving {
	all := map[string]resaving{}
	for _, resavings := range lists {
		for own, resave := range resavings {
			all[name+"/"+own] = chain(first, resave)
		}
	}
	return all
}

// Each re-saving must give the clean file's rows: when trained on, and when
// read by the clean file's schema. Its own schema must read the clean file.
func TestResavings(t *testing.T) {
	allCSV := maps.Clone(csvOnly)
	maps.Copy(allCSV, anyFormat)
	maps.Copy(allCSV, after(toSpaces, "spaces", spacesOnly, anyFormat))
	maps.Copy(allCSV, after(toARFF, "ARFF", arffOnly, anyFormat))
	for file, resavings := range map[string]map[string]resaving{"pumps.csv": allCSV, "small.libsvm": anyFormat} {
		text := fixture(t, file)
		clean := read(t, text, Options{})
		for name, resave := range resavings {
			t.Run(file+"/"+name, func(t *testing.T) {
				saved := resave(text)
				if saved == text {
					t.Fatal("the re-saving changes nothing")
				}
				trained := read(t, saved, Options{})
				hasRows(t, trained, dense(clean)...)
				if name == "numbered header" {
					refused(t, saved, Options{Schema: &clean.Schema}, "--header")
					return
				}
				hasRows(t, read(t, saved, Options{Schema: &clean.Schema}), dense(clean)...)
				hasRows(t, read(t, text, Options{Schema: &trained.Schema}), dense(clean)...)
			})
		}
	}
}

func TestCompressedByOtherPrograms(t *testing.T) {
	plain := fixture(t, "small.libsvm")
	clean := read(t, plain, Options{})
	for name, packed := range map[string]string{
		"bzip2": fixture(t, "small.libsvm.bz2"), "xz": fixture(t, "small.libsvm.xz"), "gzip": toGzip(plain),
	} {
		if got := read(t, packed, Options{}); !reflect.DeepEqual(got, clean) {
			t.Errorf("%s gave %v", name, dense(got))
		}
		for _, zeros := range []int{4, 512} {
			padded := packed + strings.Repeat("\x00", zeros)
			hasRows(t, read(t, padded, Options{}), dense(clean)...)
			hasRows(t, read(t, padded+packed, Options{}), append(dense(clean), dense(clean)...)...)
			refused(t, padded+"more", Options{}, name+" data is damaged")
		}
		if name != "xz" { // whose padding comes in fours
			hasRows(t, read(t, packed+"\x00", Options{}), dense(clean)...)
		}
		for cut := 10; cut < len(packed); cut++ {
			refused(t, packed[:cut], Options{}, name+" data is damaged or cut short")
		}
	}
}

// Re-savings that lose or blur something get a message with the place and the cause.
func TestResavingsThatAreRefused(t *testing.T) {
	text := fixture(t, "pumps.csv")
	for name, c := range map[string]struct {
		resave resaving
		parts  []string
	}{
		"stray word":        {replace("2750", "about 2750"), []string{`line 6, column 3 ("hours"): "about 2750" is not a number`, "--text 3"}},
		"spreadsheet error": {replace("2750", "#DIV/0!"), []string{"line 6, column 3", "#DIV/0!"}},
		"infinity":          {replace("2750", "inf"), []string{"line 6, column 3"}},
		"mostly one word":   {rewrite(`,\d{4,}[.\d]*,`, ",unknown,"), []string{"line 2, column 3", "unknown"}},
		"word in first row": {chain(noHeader, replace("1200", "many")), []string{"line 1", `"many"`, "--header"}},
		"units":             {rewrite(`^[\d.]+`, "$0 l/s"), []string{"line 2, column 1", "a unit"}},
		"currency":          {rewrite(`^[\d.]+`, "€$0"), []string{"line 2, column 1", "a currency"}},
		"brackets":          {rewrite(`-([\d.]+)`, "($1)"), []string{"line 2, column 2", "(3.25)"}},
		"row of units":      {replace("failed\n", "failed\nl/s,°C,h,-,-\n"), []string{"line 2, column 1", "l/s"}},
		"total":             {replace("14100,New York,no\n", "14100,New York,no\nTotal,,109670.5,,\n"), []string{"line 14", "Total"}},
		"two decimal marks": {replace("7.75", `"7,75"`), []string{`"12.5" on line 2`, `"7,75" on line 3`}},
		"short row":         {replace("2750,Köln,no", "2750"), []string{"line 6 has 3 cells, but line 1 has 5"}},
		"long row":          {replace("New York", "York, New"), []string{"line 5 has 6 cells"}},
		"open quote":        {replace("14100", `"14100`), []string{"line 13, column 3", "never closed"}},
		"quote in quotes":   {replace("New York", `"New "York""`), []string{"line 5, column 4", "doubled"}},
		"header only":       {rewrite(`^\d.*\n`, ""), []string{"no rows"}},
		"spaces":            {replace(",", " "), []string{"line 2 has 5 cells", "holds a space needs quotes"}},
		"spaces, and a gap": {chain(toSpaces, replace(" 2750", "", "\n", " \n")), []string{"line 6 has 4 cells"}},
		"UTF-16, no mark":   {chain(toUTF16(1), replace("\xff\xfe", "")), []string{"--encoding"}},
		"workbook":          {above("PK\x03\x04"), []string{"save the sheet as CSV"}},
	} {
		t.Run(name, func(t *testing.T) { refused(t, c.resave(text), Options{}, c.parts...) })
	}
	refused(t, "", Options{}, "no rows")
}
