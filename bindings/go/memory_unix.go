//go:build unix

package boxpairs

// #include <unistd.h>
import "C"

func machineMemory() uint64 {
	return uint64(C.sysconf(C._SC_PHYS_PAGES)) * uint64(C.sysconf(C._SC_PAGESIZE))
}
