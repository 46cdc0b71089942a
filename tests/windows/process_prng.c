/* Stands in for bcryptprimitives.dll, which Windows 10 has and wine 8 lacks. Rust and Go take random bytes from it. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }
