package remote

import (
	"encoding/json"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// This file tells a run how its workers round the variables. A worker answers a request on the subject
// "workers" with that, as a JSON list. An empty answer, which is all that the first releases give, means not at all.

// mostInquiries bounds a run's requests, as each may hold it up for a beat.
const mostInquiries = 4

// digitsOf returns a worker's answer.
func digitsOf(pool probe.Pool) []byte {
	digits, _ := relay.Digits(pool)
	if len(digits) == 0 {
		return nil
	}
	answer, _ := json.Marshal(digits) // it holds nothing that JSON cannot
	return answer
}

// inquire asks a worker, unless one has answered. It is called as the run opens, and before each report is taken in.
func (p *Pool) inquire() {
	if p.digits.Load() != nil || p.inquiries.Add(1) > mostInquiries {
		return
	}
	var digits []probe.Digits
	answer, err := p.q.conn.Request(p.q.subject("workers"), nil, beat)
	if err == nil && len(answer.Data) > 0 {
		err = json.Unmarshal(answer.Data, &digits)
	}
	if err == nil {
		p.digits.Store(&digits)
	} else if p.inquiries.Load() == mostInquiries {
		p.q.warnf("no worker says how it rounds the variables, so the run takes them for exact: %v", err)
	}
}

// Digits implements [probe.Rounding]. They are known if a worker was there when the run opened, and otherwise from its first value.
func (p *Pool) Digits() (digits []probe.Digits, known bool) {
	if answer := p.digits.Load(); answer != nil {
		return *answer, true
	}
	return nil, false
}
