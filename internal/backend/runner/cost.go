package runner

// Work is the size of a job, for the choice of a backend.
type Work struct {
	// Visits counts nodes times passes, for a transform, or rows times iterations, for a solve.
	Visits float64
	// Moved counts the values that a transform sends to a device or fetches from it.
	// It is 0 for a solve, which keeps its data there.
	Moved float64
}

// rates describe a device, in seconds.
type rates struct {
	StartUp float64 // to open it
	Latency float64 // of the least job
	Move    float64 // for one value over the bus
	Pass    float64 // for one visit by a transform
	Step    float64 // for one visit by the solver
}

// bestCard stands for a card that has not been measured yet, which is opened only for a job that
// this one would speed up: it has PCIe 4 and the memory of a data centre, and starts as Mesa does.
var bestCard = rates{StartUp: 0.6, Latency: 1e-4, Move: 0.4e-9, Pass: 0.04e-9, Step: 0.1e-9}

// typicalCPU stands for a processor that has not been measured yet.
func typicalCPU(cores int) rates {
	const passOnOneCore, stepOnOneCore = 2.5e-9, 5e-9
	return rates{Pass: passOnOneCore / float64(cores), Step: stepOnOneCore / float64(cores)}
}

// seconds is the time of a job on a device that is open.
func (r rates) seconds(w Work) float64 {
	if w.Moved == 0 {
		return r.Latency + w.Visits*r.Step
	}
	return r.Latency + w.Moved*r.Move + w.Visits*r.Pass
}

// cardMargin is how much longer than measured a card is taken to need, so that a near tie goes to the CPU.
const cardMargin = 1.25

// saving is the time that an open card saves on a job. It is negative if the CPU is the faster.
func saving(w Work, card, host rates) float64 {
	if w.Visits == 0 { // the job gains nothing from a card, whichever latency was measured as the lower
		return 0
	}
	return host.seconds(w) - cardMargin*card.seconds(w)
}
