//! Large arrays of distances: aligned to cache lines, and on huge pages where the system has them.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use memmap2::MmapMut;

use crate::runtime::{Result, refuse};

const HUGE_PAGE: usize = 2 << 20;

/// An array. If it is large, failing to allocate it does not end the process.
pub(crate) struct Buffer<T> {
    /// Empty if the memory is mapped.
    heap: Vec<u8>,
    mapped: Option<MmapMut>,
    /// Where the items start and end, in bytes.
    range: (usize, usize),
    item: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    /// `len` zeros.
    pub fn new(len: usize) -> Result<Self> {
        Self::filled(len.saturating_mul(size_of::<T>()), &[])
    }

    pub fn from_slice(items: &[T]) -> Result<Self> {
        Self::filled(size_of_val(items), cast_slice(items))
    }

    fn filled(bytes: usize, first: &[u8]) -> Result<Self> {
        let (heap, mapped, start) = allocate(bytes, first)?;
        Ok(Self { heap, mapped, range: (start, start + bytes), item: PhantomData })
    }
}

/// `first` and then zeros, on the heap or mapped, and where they start.
fn allocate(bytes: usize, first: &[u8]) -> Result<(Vec<u8>, Option<MmapMut>, usize)> {
    if bytes < HUGE_PAGE {
        let mut heap = Vec::<u8>::with_capacity(bytes + 64);
        let start = heap.as_ptr().addr().wrapping_neg() % 64;
        heap.resize(start, 0);
        heap.extend_from_slice(first);
        heap.resize(start + bytes, 0);
        return Ok((heap, None, start));
    }
    // Linux aligns a mapping to huge pages only if its length is a multiple of them.
    let Ok(mut memory) =
        MmapMut::map_anon(bytes.checked_next_multiple_of(HUGE_PAGE).unwrap_or(bytes))
    else {
        refuse!("the system refused {bytes} bytes of memory; set a lower max_memory");
    };
    // Searches jump all over the array, and with small pages most jumps miss the TLB.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    memory[..first.len()].copy_from_slice(first);
    Ok((Vec::new(), Some(memory), 0))
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        cast_slice(&self.mapped.as_deref().unwrap_or(&self.heap)[self.range.0..self.range.1])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        cast_slice_mut(
            &mut self.mapped.as_deref_mut().unwrap_or(&mut self.heap)[self.range.0..self.range.1],
        )
    }
}
