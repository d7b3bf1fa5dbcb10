//! The memory of a dictionary: buckets of one cache line, each searched without a branch.

use bytemuck::{Pod, Zeroable, cast};
use memmap2::MmapMut;
use wide::{CmpEq, i32x4};

use crate::{Error, Result};

pub(crate) const BUCKET_SLOTS: usize = 4;
pub(crate) const ABSENT: u32 = u32::MAX;

/// Slots fill from the first. An empty one has the tag zero.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bucket {
    lows: [u32; BUCKET_SLOTS],
    highs: [u32; BUCKET_SLOTS],
    pub tags: [u32; BUCKET_SLOTS],
    pub codes: [u32; BUCKET_SLOTS],
}

impl Bucket {
    /// A bit for each slot with this tag.
    #[inline(always)]
    pub fn tagged(&self, tag: u32) -> u32 {
        equal(self.tags, tag).move_mask() as u32
    }

    /// The code beside this word and tag, or [`ABSENT`].
    #[inline(always)]
    pub fn code_of(&self, word: u64, tag: u32) -> u32 {
        let words = equal(self.lows, word as u32) & equal(self.highs, (word >> 32) as u32);
        let misses = !(words & equal(self.tags, tag));
        let [low, high]: [u64; 2] = cast(misses | cast::<_, i32x4>(self.codes));
        (low & high) as u32 & ((low & high) >> 32) as u32
    }

    #[inline(always)]
    pub fn word(&self, slot: usize) -> u64 {
        u64::from(self.highs[slot]) << 32 | u64::from(self.lows[slot])
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, word: u64, tag: u32, code: u32) {
        (self.lows[slot], self.highs[slot]) = (word as u32, (word >> 32) as u32);
        (self.tags[slot], self.codes[slot]) = (tag, code);
    }
}

#[inline(always)]
fn equal(values: [u32; BUCKET_SLOTS], value: u32) -> i32x4 {
    cast::<_, i32x4>(values).cmp_eq(i32x4::splat(value as i32))
}

/// The lowest slot whose bit is set.
#[inline(always)]
pub(crate) fn first(slots: u32) -> Option<usize> {
    (slots != 0).then(|| slots.trailing_zeros() as usize % BUCKET_SLOTS)
}

/// Zeroed memory for access at random.
pub(crate) fn zeroed(bytes: usize) -> Result<MmapMut> {
    let memory = MmapMut::map_anon(bytes).map_err(|_| Error::TooManyNodes)?;
    // Large pages spare a page-table walk on each look-up. It is only advice, so failure is fine.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}

#[inline(always)]
pub(crate) fn prefetch<T: Copy>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing but the cache.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*value);
}
