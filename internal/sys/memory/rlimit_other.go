//go:build !linux

package memory

// AddressesAreLimited is false: only Linux's limits on addresses are known here.
func AddressesAreLimited() bool { return false }
