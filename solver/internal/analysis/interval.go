package analysis

// tailChance is what each side of a 95% interval leaves out.
const tailChance = 0.025

// Interval returns Clopper and Pearson's 95% interval for a share, given so many successes in some trials. It
// covers the true share at least 95% of the time, also near 0 and 1.
func Interval(successes, trials int) (low, high float64) {
	return lowestShare(successes, trials), 1 - lowestShare(trials-successes, trials)
}

// lowestShare returns the share at which k or more successes in n trials have the tail's chance.
func lowestShare(k, n int) float64 {
	const halvings = 64
	low, high := 0.0, float64(k)/float64(n)
	for i := 0; i < halvings && k > 0; i++ {
		if middle := (low + high) / 2; upperTail(k, n, middle) < tailChance {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// upperTail returns the chance of k or more successes. It sums the binomial's terms outward from
// the likeliest, each from the last, so that every processor gives the same bits.
func upperTail(k, n int, share float64) float64 {
	const negligible = 1e-20
	var tail, all float64
	add := func(j int, weight float64) {
		if all += weight; j >= k {
			tail += weight
		}
	}
	mode, odds := min(int(float64(n+1)*share), n), share/(1-share)
	for j, weight := mode, 1.0; weight > negligible; j++ {
		add(j, weight)
		weight = float64(weight * odds * float64(n-j) / float64(j+1))
	}
	for j, weight := mode, 1.0; j > 0 && weight > negligible; j-- {
		weight = float64(weight / odds * float64(j) / float64(n-j+1))
		add(j-1, weight)
	}
	return tail / all
}
