package gpu

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
)

// OpenGL does not say what kind of device it drives, so these go by the renderer's name.
var (
	softwareName = regexp.MustCompile(
		`(?i)llvmpipe|softpipe|swrast|swiftshader|lavapipe|software rasterizer|basic render driver`)
	// Intel's cards have Arc and a model, or DG, in their names, and AMD's processors have no RX or Pro.
	integratedName = regexp.MustCompile(
		`(?i)intel|radeon(\(tm\))? (graphics|\d{3}m|\d{4}s|(rx )?vega \d{1,2} graphics)|custom gpu|tegra|mali|adreno`)
	discreteIntelName = regexp.MustCompile(`(?i)arc(\(tm\))? (pro )?[ab]\d|\bdg\d|data center`)
)

func isSoftware(renderer string) bool { return softwareName.MatchString(renderer) }

func isIntegrated(renderer string) bool {
	return integratedName.MatchString(renderer) && !discreteIntelName.MatchString(renderer)
}

// rank orders the kinds of device, best first.
type rank int

const (
	discrete rank = iota
	integrated
	software
)

func (d Device) rank() rank {
	switch {
	case d.Software:
		return software
	case d.Integrated:
		return integrated
	}
	return discrete
}

// candidate is a source that has been tried. It has no device if that failed, or was passed over.
type candidate struct {
	device *device
	about  Device
}

func try(index int, source gl.Source, options Options) *candidate {
	d, err := start(source, options)
	if err != nil {
		return &candidate{about: Device{
			Index: index, Source: source.Name, Binding: gl.Binding, PassedOver: err.Error(),
		}}
	}
	d.about.Index = index
	c := &candidate{d, d.about}
	matches := strings.Contains(strings.ToLower(c.about.Name), strings.ToLower(options.Device))
	if wanted, ok := deviceIndex(options.Device); ok {
		matches = wanted == index
	}
	if !matches {
		c.passOver(fmt.Sprintf("device %q was asked for, and this is device %d, %s",
			options.Device, index, c.about.Name))
	}
	return c
}

// deviceIndex reads up to two digits as an index; "4090" is part of a name.
func deviceIndex(device string) (int, bool) {
	index, err := strconv.Atoi(device)
	return index, err == nil && len(device) <= 2
}

func (c *candidate) passOver(reason string) {
	c.close()
	c.about.PassedOver = reason
}

func (c *candidate) close() {
	if c.device != nil {
		_ = c.device.Close()
		c.device = nil
	}
}

// passes runs the self-test, and passes the candidate over if it fails.
func (c *candidate) passes() bool {
	if c.device != nil {
		if err := c.device.selfTest(); err != nil {
			c.passOver(err.Error())
		}
	}
	return c.device != nil
}

func list(sources []gl.Source, options Options) []Device {
	devices, best := make([]Device, len(sources)), -1
	for i, source := range sources {
		c := try(i, source, options)
		if c.passes() && (best < 0 || c.about.rank() < devices[best].rank()) {
			best = i
		}
		c.close()
		devices[i] = c.about
	}
	for i := range devices {
		switch d := &devices[i]; {
		case i == best:
			d.Selected = true
		case d.PassedOver != "":
		case d.rank() == devices[best].rank():
			d.PassedOver = fmt.Sprintf("device %d comes first", best)
		case d.Software:
			d.PassedOver = "it is a software renderer"
		default:
			d.PassedOver = fmt.Sprintf("it is integrated, and device %d is a discrete card", best)
		}
	}
	return devices
}

// open returns the first device of the best rank that the options allow and that passes the self-test.
// It starts no more drivers than that takes.
func open(sources []gl.Source, options Options) (*device, error) {
	if p := options.Precision; p != 0 && p != 32 && p != 64 {
		return nil, fmt.Errorf("a precision of %d bits was asked for; use 32 or 64", p)
	}
	var tried []*candidate
	defer func() {
		for _, c := range tried {
			c.close()
		}
	}()
	for wanted := discrete; wanted <= software; wanted++ {
		for i, source := range sources {
			if i == len(tried) {
				tried = append(tried, try(i, source, options))
			}
			if c := tried[i]; c.about.rank() == wanted && c.passes() {
				chosen := c.device
				chosen.passedOver, c.device = causes(tried), nil
				return chosen, nil
			}
		}
	}
	return nil, fmt.Errorf("%w: %s", backend.ErrUnavailable, causes(tried))
}

// causes lists why candidates were passed over.
func causes(tried []*candidate) string {
	var all []string
	for _, c := range tried {
		if c.about.PassedOver != "" {
			all = append(all, c.about.Source+": "+c.about.PassedOver)
		}
	}
	return strings.Join(all, "; ")
}
