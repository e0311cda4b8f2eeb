package model

import (
	"slices"

	"github.com/saddle/saddle/internal/classifier/dataset"
)

// Metrics says how well scores fit labels. A measure is nil if it needs a class
// that has no rows.
type Metrics struct {
	Rows             int      `json:"rows"` // with a label
	Accuracy         float64  `json:"accuracy"`
	BalancedAccuracy *float64 `json:"balanced_accuracy"` // the mean of the recalls
	AUC              *float64 `json:"auc"`

	// Classes holds the negative class, and then the positive.
	Classes [2]ClassMetrics `json:"classes"`

	// Groups holds each group that has rows, if the rows are grouped.
	Groups             []GroupMetrics `json:"groups,omitempty"`
	WorstGroupAccuracy *float64       `json:"worst_group_accuracy,omitempty"`
}

// GroupMetrics is the part of [Metrics] for one group.
type GroupMetrics struct {
	dataset.Group
	Rows     int     `json:"rows"`
	Accuracy float64 `json:"accuracy"`

	// Weight is the adversary's, on the training set alone.
	Weight *float64 `json:"weight,omitempty"`
}

// ClassMetrics is the part of [Metrics] for one class.
type ClassMetrics struct {
	Label  string   `json:"label"`
	Rows   int      `json:"rows"`
	Recall *float64 `json:"recall"`
}

// Measure compares scores with the labels of a set. It passes over rows with no
// label, and returns nil if that is all of them.
func Measure(scores []float64, set *dataset.Set) *Metrics {
	var byClass [2][]float64
	var right [2]int
	for i, label := range set.Label {
		if label == 0 {
			continue
		}
		class := 0
		if label > 0 {
			class = 1
		}
		byClass[class] = append(byClass[class], scores[i])
		if scores[i] > 0 == (label > 0) {
			right[class]++
		}
	}
	m := &Metrics{Rows: len(byClass[0]) + len(byClass[1])}
	if m.Rows == 0 {
		return nil
	}
	m.Accuracy = float64(right[0]+right[1]) / float64(m.Rows)
	for class, label := range []string{set.Schema.Negative, set.Schema.Positive} {
		m.Classes[class] = ClassMetrics{Label: label, Rows: len(byClass[class])}
		if rows := len(byClass[class]); rows > 0 {
			m.Classes[class].Recall = new(float64(right[class]) / float64(rows))
		}
	}
	if negative, positive := m.Classes[0].Recall, m.Classes[1].Recall; negative != nil && positive != nil {
		m.BalancedAccuracy = new((*negative + *positive) / 2)
		m.AUC = new(auc(byClass[0], byClass[1]))
	}
	m.measureGroups(scores, set)
	return m
}

func (m *Metrics) measureGroups(scores []float64, set *dataset.Set) {
	for _, group := range set.Groups {
		m.Groups = append(m.Groups, GroupMetrics{Group: group})
	}
	right := make([]int, len(m.Groups))
	for i, g := range set.Group {
		if label := set.Label[i]; label != 0 {
			if m.Groups[g].Rows++; scores[i] > 0 == (label > 0) {
				right[g]++
			}
		}
	}
	for g := range m.Groups {
		accuracy := float64(right[g]) / float64(m.Groups[g].Rows)
		if m.Groups[g].Accuracy = accuracy; g == 0 || accuracy < *m.WorstGroupAccuracy {
			m.WorstGroupAccuracy = &accuracy
		}
	}
}

// A class is neglected if its recall is below poorRecall, and more than recallGap
// below that of the other. If both are poor, weighing them anew cannot help.
const (
	poorRecall = 0.75
	recallGap  = 0.15
)

// Neglected returns the class that is fitted poorly to the gain of the other, or nil.
func (m *Metrics) Neglected() *ClassMetrics {
	for class := range m.Classes {
		own, other := m.Classes[class].Recall, m.Classes[1-class].Recall
		if own != nil && other != nil && *own < min(poorRecall, *other-recallGap) {
			return &m.Classes[class]
		}
	}
	return nil
}

// auc returns the share of pairs in which the positive row has the higher
// score. A tie counts half. It sorts its arguments.
func auc(negative, positive []float64) float64 {
	slices.Sort(negative)
	slices.Sort(positive)
	var halves int64
	below, upTo := 0, 0
	for _, score := range positive {
		for below < len(negative) && negative[below] < score {
			below++
		}
		for upTo < len(negative) && negative[upTo] <= score {
			upTo++
		}
		halves += int64(below + upTo)
	}
	return float64(halves) / float64(2*int64(len(negative))*int64(len(positive)))
}
