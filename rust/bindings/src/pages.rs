//! Asks Linux for huge pages under large arrays. Searches jump all over them, and with small pages most
//! jumps miss the TLB.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;

/// The system's allocator, with that advice. It serves this module alone, not Python.
struct Advised;

#[global_allocator]
static ALLOCATOR: Advised = Advised;

// SAFETY: every call goes to `System` unchanged, and the advice changes no contents.
unsafe impl GlobalAlloc for Advised {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the terms of `GlobalAlloc`, which are those of `System`.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: as in `alloc`, and `start` came from `System`.
        advise(unsafe { System.realloc(start, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(start, layout) }
    }
}

/// Returns `start`.
pub fn advise(start: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= 2 * HUGE_PAGE && !start.is_null() {
        // Advice for only a part of a mapping would split it, and make `realloc` copy it.
        // SAFETY: `sysconf` has no preconditions.
        let before = start.addr() % unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let first = start.wrapping_sub(before).cast();
        // SAFETY: this advice changes no contents at any address, and its failure is harmless.
        unsafe { libc::madvise(first, before + bytes, libc::MADV_HUGEPAGE) };
    }
    start
}
