//! The floating-point mode of a C host's thread.
//!
//! The exact predicates, and Rust itself, assume the default mode: round to nearest, keep
//! subnormal numbers, and trap on nothing. A host may have set another. So a C call switches to the
//! default as it starts, and back for each callback and as it ends. Threads that the call starts
//! inherit the default.

/// The floating-point mode that the host had when it made a call.
#[derive(Clone, Copy)]
pub(crate) struct Host(mode::Mode);

impl Host {
    /// Switches this thread to the default mode, and remembers the host's.
    #[inline(always)]
    pub fn enter() -> Self {
        let host = mode::get();
        if host != mode::DEFAULT {
            mode::set(mode::DEFAULT);
        }
        Self(host)
    }

    /// Gives the host its mode back.
    #[inline(always)]
    pub fn leave(self) {
        if self.0 != mode::DEFAULT {
            mode::set(self.0);
        }
    }

    /// Runs a host's callback in the host's mode. If the callback changes the mode, that is undone.
    #[inline(always)]
    pub fn call_back<R>(self, callback: impl FnOnce() -> R) -> R {
        self.leave();
        let result = callback();
        Self::enter();
        result
    }
}

// No `asm!` below says `nomem`, so that the compiler keeps a call's loads and stores between the
// two switches.

#[cfg(target_arch = "x86_64")]
mod mode {
    use std::arch::asm;

    /// The control bits of the MXCSR register.
    pub type Mode = u32;

    pub const DEFAULT: Mode = 0x1f80;
    /// The register's other bits, which record the exceptions that have occurred.
    const EXCEPTION_FLAGS: u32 = 0x3f;

    #[inline(always)]
    fn register() -> u32 {
        let mut value = 0;
        // SAFETY: the instruction writes four bytes to `value`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut value, options(nostack)) };
        value
    }

    #[inline(always)]
    pub fn get() -> Mode {
        register() & !EXCEPTION_FLAGS
    }

    #[cold]
    pub fn set(mode: Mode) {
        let value = mode | (register() & EXCEPTION_FLAGS);
        // SAFETY: the mode is the default or was read from the register, so it has no reserved bit.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const value, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod mode {
    use std::arch::asm;

    /// The FPCR register.
    pub type Mode = u64;

    pub const DEFAULT: Mode = 0;

    #[inline(always)]
    pub fn get() -> Mode {
        let mode;
        // SAFETY: the instruction only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode
    }

    #[cold]
    pub fn set(mode: Mode) {
        // SAFETY: the mode is the default or was read from the register.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

/// On other processors, only the rounding direction is switched, which standard C can do.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod mode {
    pub type Mode = libc::c_int;

    /// `FE_TONEAREST`.
    pub const DEFAULT: Mode = 0;

    unsafe extern "C" {
        safe fn fegetround() -> Mode;
        safe fn fesetround(mode: Mode) -> libc::c_int;
    }

    pub fn get() -> Mode {
        fegetround()
    }

    pub fn set(mode: Mode) {
        fesetround(mode);
    }
}
