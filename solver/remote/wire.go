package remote

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// A job is little-endian 64-bit words: the version, an id, and the lengths of x
// and y; then the sample, x and y of each probe. Later versions keep the first
// two words, so that a worker can always say which job it cannot read.
//
// Version 2 is for named outputs, and for variables that are written as words or integers. Before the
// probes, it has the length in bytes of a [preface], and then that. A job of version 1 has its
// preface, if any, in the NATS header Saddle-Preface, which the first workers do not look at.
const (
	plainJob, namedJob = 1, 2
	word               = 8
	jobHeader          = 4 * word

	prefaceHeader = "Saddle-Preface"
	// longestHeader keeps that header within what JetStream stores, which is 64 KiB.
	longestHeader = 60 << 10
)

// preface says in JSON what the numbers of a job stand for.
type preface struct {
	Outputs []string `json:"outputs,omitempty"`
	*relay.Legend
}

// envelope is what all jobs of a list have in common.
type envelope struct {
	version uint64
	preface []byte // of version 2, with its length
	header  nats.Header
}

// newEnvelope leaves out names that would take more than a share of a payload.
func newEnvelope(list relay.Request, payload int64) envelope {
	e, p := envelope{version: plainJob, header: nats.Header{}}, preface{list.Outputs, list.Legend}
	if list.Fail != nil {
		e.header.Set(reportHeader, strconv.Itoa(tolerantReport))
	}
	text, _ := json.Marshal(p) // listed values are finite
	if p.Legend != nil && int64(len(text)) > min(payload/shares, payload-probeSize(list)-reportRoom, longestHeader) {
		p.Legend = new(*p.Legend)
		p.Names = nil
		text, _ = json.Marshal(p)
	}
	if p.Outputs != nil || p.Spells() {
		e.version, e.preface = namedJob, append(binary.LittleEndian.AppendUint64(nil, uint64(len(text))), text...)
	} else if string(text) != "{}" {
		e.header.Set(prefaceHeader, string(text))
	}
	return e
}

// size returns what an envelope takes of a payload, beyond the first words of a job.
func (e envelope) size() int64 { return int64(len(e.preface) + (&nats.Msg{Header: e.header}).Size()) }

// A report has version 1 unless its job came with the NATS header "Saddle-Report: 2",
// by which a run says that it can go on without some values. A worker that knows
// only version 1 never looks at the header, so either side may be the older.
// Version 3 answers a job with named outputs. It is version 2 with a word for each output.
const (
	strictReport   = 1
	tolerantReport = 2
	namedReport    = 3

	reportHeader = "Saddle-Report"
	// reportRoom is enough for a report without its values, failures or error.
	reportRoom = 384
	// reportPerValue is enough for a value and a bit of Failed, in base 64.
	reportPerValue = 11
	// longestCause bounds the text of an error, in characters.
	longestCause = 8192
	// jsonPerRune is the most that JSON spends on a character.
	jsonPerRune = 6
)

// reportVersion returns the version in which to answer a job with that header.
func reportVersion(header nats.Header) int {
	if latest, _ := strconv.Atoi(header.Get(reportHeader)); latest >= tolerantReport {
		return tolerantReport
	}
	return strictReport
}

// report is a worker's request to a run, in JSON. With neither values nor an
// error it says that the worker is at work on the job. The run replies with
// wanted or unwanted.
type report struct {
	Version int    `json:"version"`
	Job     uint64 `json:"job"`
	Worker  string `json:"worker"`
	Key     string `json:"key,omitempty"`

	Values []byte `json:"values,omitempty"` // a word for each output of each probe
	Nanos  int64  `json:"nanos,omitempty"`  // the time they took
	Error  string `json:"error,omitempty"`

	// From version 2, probe i has failed, and its word in Values means nothing, if
	// bit i%8 of Failed[i/8] is set. Causes holds the causes of the first of those,
	// as many as fit in a message.
	Failed []byte   `json:"failed,omitempty"`
	Causes []string `json:"causes,omitempty"`
}

// setFailures records the cause, if any, of each probe, within a payload.
func (r *report) setFailures(causes []error, payload int64) {
	room := payload - reportRoom - reportPerValue*int64(max(len(causes), len(r.Values)/word))
	for i, cause := range causes {
		if cause == nil {
			continue
		}
		if r.Failed == nil {
			r.Failed = make([]byte, (len(causes)+7)/8)
		}
		r.Failed[i/8] |= 1 << (i % 8)
		const punctuation = int64(len(`"",`))
		if room -= punctuation; room >= jsonPerRune {
			text := clip(cause, room)
			quoted, _ := json.Marshal(text) // any string has a JSON form
			r.Causes, room = append(r.Causes, text), room-int64(len(quoted))
		}
	}
}

func (r *report) allFailed(n int) bool {
	failures := 0
	for _, b := range r.Failed {
		failures += bits.OnesCount8(b)
	}
	return failures >= n
}

// failure returns why probe i has no value, or nil if it has one. It uses up the
// causes, so it must be asked of each probe in turn.
func (r *report) failure(i int) error {
	if i/8 >= len(r.Failed) || r.Failed[i/8]>>(i%8)&1 == 0 {
		return nil
	}
	cause := "the objective failed, and the cause did not fit in a message"
	if len(r.Causes) > 0 {
		cause, r.Causes = r.Causes[0], r.Causes[1:]
	}
	return fmt.Errorf("worker %s: %s", r.Worker, cause)
}

// clip returns as much of an error's text as is sure to fit in so many bytes of JSON.
func clip(err error, room int64) string {
	return fmt.Sprintf("%.*s", max(1, min(room/jsonPerRune, longestCause)), err)
}

const (
	wanted   = "wanted"
	unwanted = "unwanted"
)

// probeSize returns the bytes that a probe takes in a job.
func probeSize(list probe.List) int64 {
	nx, ny := list.Dims()
	return int64(1+nx+ny) * word
}

// capacity returns how many probes fit a payload, as a job and as its report.
func (e envelope) capacity(list relay.Request, payload int64) (int, error) {
	size, fixed, answer := probeSize(list), jobHeader+e.size(), int64(reportPerValue*list.Width())
	n := min((payload-fixed)/size, (payload-reportRoom)/answer)
	if n < 1 {
		return 0, fmt.Errorf("a probe of %d variables needs messages of %d bytes, and the NATS server allows %d: raise its max_payload",
			size/word-1, max(size+fixed, reportRoom+answer), payload)
	}
	return int(n), nil
}

// encode encodes probes from to from+n of a list.
func (e envelope) encode(id uint64, list relay.Request, from, n int) []byte {
	nx, ny := list.Dims()
	data := make([]byte, 0, jobHeader+n*(1+nx+ny)*word)
	for _, w := range []uint64{e.version, id, uint64(nx), uint64(ny)} {
		data = binary.LittleEndian.AppendUint64(data, w)
	}
	data = append(data, e.preface...)
	point := make([]float64, nx+ny)
	for i := from; i < from+n; i++ {
		data = binary.LittleEndian.AppendUint64(data, list.Point(i, point[:nx:nx], point[nx:]))
		for _, v := range point {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
		}
	}
	return data
}

// job is an encoded job, read as a [probe.List].
type job struct {
	id      uint64
	nx, ny  int
	preface preface
	probes  []byte
}

// decodeJob checks a job. Even with an error, it returns the id if there is one.
func decodeJob(data []byte, header nats.Header) (job, error) {
	errDamaged := errors.New("the job is damaged")
	if len(data) < 2*word {
		return job{}, errDamaged
	}
	j := job{id: wordAt(data, 1)}
	version := wordAt(data, 0)
	if version != plainJob && version != namedJob {
		return j, fmt.Errorf("the job has format %d and the worker reads formats %d and %d: use one version of Saddle", version, plainJob, namedJob)
	}
	if len(data) < jobHeader+word {
		return j, errDamaged
	}
	rest, text := data[jobHeader:], []byte(header.Get(prefaceHeader))
	if length := wordAt(rest, 0); version == namedJob {
		if rest = rest[word:]; length >= uint64(len(rest)) {
			return j, errDamaged
		}
		text, rest = rest[:length], rest[length:]
	}
	if len(text) > 0 && json.Unmarshal(text, &j.preface) != nil {
		return j, errDamaged
	}
	nx, ny, size := wordAt(data, 2), wordAt(data, 3), uint64(len(rest))
	if nx > size || ny > size || size%((1+nx+ny)*word) != 0 {
		return j, errDamaged
	}
	if l := j.preface.Legend; l != nil && l.Names != nil && uint64(len(l.Names)) != nx+ny {
		return j, errDamaged
	}
	j.nx, j.ny, j.probes = int(nx), int(ny), rest
	return j, nil
}

func (j job) request() relay.Request {
	return relay.Request{List: j, Outputs: j.preface.Outputs, Legend: j.preface.Legend}
}

func (j job) Len() int         { return len(j.probes) / ((1 + j.nx + j.ny) * word) }
func (j job) Dims() (x, y int) { return j.nx, j.ny }

func (j job) Point(i int, x, y []float64) uint64 {
	at := i * (1 + j.nx + j.ny)
	for k := range x {
		x[k] = floatAt(j.probes, at+1+k)
	}
	for k := range y {
		y[k] = floatAt(j.probes, at+1+j.nx+k)
	}
	return wordAt(j.probes, at)
}

func wordAt(data []byte, i int) uint64   { return binary.LittleEndian.Uint64(data[i*word:]) }
func floatAt(data []byte, i int) float64 { return math.Float64frombits(wordAt(data, i)) }

func setFloat(data []byte, i int, v float64) {
	binary.LittleEndian.PutUint64(data[i*word:], math.Float64bits(v))
}
