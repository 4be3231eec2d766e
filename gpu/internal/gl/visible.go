package gl

import (
	"strconv"
	"strings"
)

// cudaVisible reports whether a value of CUDA_VISIBLE_DEVICES lists a card, by its number or by the
// start of its UUID, which is given in hexadecimal digits alone. As in CUDA, a bad entry ends the list.
func cudaVisible(list string, number int, uuid string) bool {
	for entry := range strings.SplitSeq(list, ",") {
		entry = strings.TrimSpace(entry)
		if start, ok := strings.CutPrefix(entry, "GPU-"); ok && start != "" {
			if strings.HasPrefix(uuid, strings.ToLower(strings.ReplaceAll(start, "-", ""))) {
				return true
			}
			continue
		}
		listed, err := strconv.Atoi(entry)
		if err != nil || listed < 0 {
			return false
		}
		if listed == number {
			return true
		}
	}
	return false
}
