package boxpairs

// #include <windows.h>
import "C"

import "math"

func machineMemory() uint64 {
	status := C.MEMORYSTATUSEX{dwLength: C.sizeof_MEMORYSTATUSEX}
	if C.GlobalMemoryStatusEx(&status) == 0 {
		return math.MaxUint64
	}
	return uint64(status.ullTotalPhys)
}
