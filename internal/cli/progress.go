package cli

import (
	"fmt"
	"os"
	"time"

	"example.org/fenchel"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// The bar appears only once a job has lasted progressDelay, so short jobs do not flicker.
const (
	progressDelay    = 300 * time.Millisecond
	progressInterval = 100 * time.Millisecond
)

type progressBar = progressbar.ProgressBar

// Progress returns a callback for a library call. It draws a bar if standard error is a terminal.
func (a *App) Progress(label string) func(fenchel.Progress) {
	if file, ok := a.Stderr.(*os.File); a.Quiet || !ok || !term.IsTerminal(int(file.Fd())) {
		return func(fenchel.Progress) {}
	}
	next := time.Now().Add(progressDelay)
	return func(p fenchel.Progress) {
		if now := time.Now(); now.After(next) {
			next = now.Add(progressInterval)
			a.drawProgress(label, p)
		}
	}
}

func (a *App) drawProgress(label string, p fenchel.Progress) {
	a.terminal.Lock()
	defer a.terminal.Unlock()
	total := max(p.Total, 1)
	if a.bar == nil || a.bar.GetMax() != total {
		a.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(a.Stderr), progressbar.OptionSetWidth(16), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	if p.Primal != 0 || p.Dual != 0 {
		label = fmt.Sprintf("%s, residuals %.1e %.1e", label, p.Primal, p.Dual)
	}
	a.bar.Describe(label)
	// A full bar would take no more updates, and one that cannot be drawn must not stop the job.
	_ = a.bar.Set(min(p.Done, total-1))
}

func (a *App) clearProgress() {
	a.terminal.Lock()
	defer a.terminal.Unlock()
	if a.bar != nil {
		_ = a.bar.Clear()
		a.bar = nil
	}
}
