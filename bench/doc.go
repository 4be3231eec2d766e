// Package bench is the harness behind "fenchel bench". It holds one list of cases,
// which [Check] compares with plain references and [Measure] times.
package bench
