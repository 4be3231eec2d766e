//go:build cgo

package main

/*
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

// What Go's runtime and its first threads take before main runs. With less address space it either dies or,
// worse, goes on without a table that it failed to reserve.
enum { LEAST_ADDRESS_MIB = 1408, LEAST_DATA_MIB = 160 };

// requireRoom returns whether the resource has a limit, and ends the program if that is too low.
static int requireRoom(int resource, const char *flag, int leastMiB) {
	struct rlimit limit;
	if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return 0;
	if (limit.rlim_cur >> 20 < (rlim_t)leastMiB) {
		fprintf(stderr, "fenchel: ulimit %s allows %d MiB of memory, and the program needs %d MiB to start\n",
			flag, (int)(limit.rlim_cur >> 20), leastMiB);
		exit(1);
	}
	return 1;
}

__attribute__((constructor)) static void beforeTheRuntime(void) {
	requireRoom(RLIMIT_DATA, "-d", LEAST_DATA_MIB);
	if (!requireRoom(RLIMIT_AS, "-v", LEAST_ADDRESS_MIB)) return;
#ifdef M_ARENA_MAX
	mallopt(M_ARENA_MAX, 1); // glibc would take 64 MiB of addresses for each thread's malloc
#endif
}
*/
import "C"
