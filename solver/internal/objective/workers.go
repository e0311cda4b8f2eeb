package objective

import "github.com/saddle/saddle/solver/internal/parallel"

// Workers returns the run's workers, which are free between queries.
func (f *Func) Workers() *parallel.Workers { return f.est.Workers }
