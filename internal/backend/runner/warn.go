package runner

import "fmt"

// Warnf passes a notice to Config.Warn, if there is one.
func (r *Runner) Warnf(format string, args ...any) {
	if r != nil && r.config.Warn != nil {
		r.config.Warn(fmt.Sprintf(format, args...))
	}
}
