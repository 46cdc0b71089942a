//! Questions and advice to the system about memory.

use std::fs::File;
use std::io::Read;

/// Asks for huge pages under a large block, which spares most page faults in a build and
/// TLB misses in a query.
#[allow(clippy::ptr_arg, reason = "the spare capacity counts")]
pub(crate) fn prefer_huge_pages<T>(_block: &Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const PAGE: usize = 4096;
        let bytes = _block.capacity() * size_of::<T>();
        if bytes >= 4 << 20 {
            // Whole pages around the block: advice on a part would split its mapping, and then
            // it could not be remapped.
            let before = _block.as_ptr().addr() % PAGE;
            let start = _block
                .as_ptr()
                .cast::<libc::c_void>()
                .wrapping_byte_sub(before)
                .cast_mut();
            // SAFETY: this advice changes no contents and no permissions, and a failure only
            // means small pages.
            unsafe { libc::madvise(start, bytes + before, libc::MADV_HUGEPAGE) };
        }
    }
}

/// The machine's memory, or the container's limit if that is lower.
pub(crate) fn machine_memory() -> u64 {
    physical_memory()
        .unwrap_or(u64::MAX)
        .min(container_limit().unwrap_or(u64::MAX))
}

#[cfg(unix)]
fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes no pointer and has no precondition.
    let (pages, page) = unsafe {
        (
            libc::sysconf(libc::_SC_PHYS_PAGES),
            libc::sysconf(libc::_SC_PAGESIZE),
        )
    };
    (pages > 0 && page > 0).then(|| (pages as u64).saturating_mul(page as u64))
}

#[cfg(windows)]
fn physical_memory() -> Option<u64> {
    /// Windows' `MEMORYSTATUSEX`.
    #[repr(C)]
    struct Status {
        length: u32,
        load: u32,
        physical: u64,
        others: [u64; 6],
    }
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GlobalMemoryStatusEx(status: *mut Status) -> i32;
    }
    let mut status = Status {
        length: size_of::<Status>() as u32,
        load: 0,
        physical: 0,
        others: [0; 6],
    };
    // SAFETY: the call writes only the `length` bytes of `status`.
    (unsafe { GlobalMemoryStatusEx(&mut status) } != 0).then_some(status.physical)
}

#[cfg(not(any(unix, windows)))]
fn physical_memory() -> Option<u64> {
    None
}

fn container_limit() -> Option<u64> {
    if !cfg!(target_os = "linux") {
        return None;
    }
    [
        "/sys/fs/cgroup/memory.max",
        "/sys/fs/cgroup/memory/memory.limit_in_bytes",
    ]
    .iter()
    .find_map(|path| {
        let mut text = [0; 32];
        let len = File::open(path).ok()?.read(&mut text).ok()?;
        str::from_utf8(&text[..len]).ok()?.trim().parse().ok()
    })
}
