package gl

import "testing"

func TestCUDAVisible(t *testing.T) {
	for list, want := range map[string]bool{
		"2": true, "0, 2": true, "0,1": false, "": false, "-1": false, "0,-1,2": false, "NoDevFiles": false,
		"GPU-8932F937-d7": true, "GPU-77,GPU-89": true, "GPU-77": false, "GPU-": false,
	} {
		if got := cudaVisible(list, 2, "8932f937d72c4106c12f20bd9faed9f6"); got != want {
			t.Errorf("%q: got %v", list, got)
		}
	}
}
