//! The distinct texts of a dictionary, end to end.

use std::borrow::Cow;

use memmap2::MmapMut;

use crate::Result;
use crate::rows::unescape;
use crate::slots::zeroed;

/// Enough for the longest line.
const LENGTH_BITS: u32 = 27;

/// Distinct texts, in the order of their codes.
#[derive(Debug)]
pub struct Texts {
    memory: MmapMut,
    /// Zero, and the end of each text.
    bounds: Vec<usize>,
}

impl Texts {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self { memory: zeroed(1 << 16)?, bounds: vec![0] })
    }

    /// Each text in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Cow<'_, str>> {
        // One check of the whole is many times quicker than one of each.
        let whole =
            str::from_utf8(&self.memory[..self.end()]).ok().filter(|all| !all.contains('"'));
        self.bounds.windows(2).map(move |pair| {
            let plain = whole.and_then(|all| all.get(pair[0]..pair[1]));
            plain.map_or_else(|| unescape(&self.memory[pair[0]..pair[1]]), Cow::from)
        })
    }

    /// Returns the text's place.
    pub(crate) fn push(&mut self, text: &[u8]) -> Result<u64> {
        let (start, end) = (self.end(), self.end() + text.len());
        if end > self.memory.len() {
            let mut larger = zeroed(4 * end.next_power_of_two())?;
            larger[..start].copy_from_slice(&self.memory[..start]);
            self.memory = larger;
        }
        self.memory[start..end].copy_from_slice(text);
        self.bounds.push(end);
        Ok(place_of(&self.memory[start..end], &self.memory))
    }

    #[inline(always)]
    pub(crate) fn at(&self, place: u64) -> &[u8] {
        text_at(place, &self.memory)
    }

    fn end(&self) -> usize {
        self.bounds[self.bounds.len() - 1]
    }
}

/// Where `part` lies in `whole`, in one word: its start, above its length.
#[inline(always)]
pub(crate) fn place_of(part: &[u8], whole: &[u8]) -> u64 {
    ((part.as_ptr().addr() - whole.as_ptr().addr()) as u64) << LENGTH_BITS | part.len() as u64
}

#[inline(always)]
pub(crate) fn text_at(place: u64, whole: &[u8]) -> &[u8] {
    &whole[(place >> LENGTH_BITS) as usize..][..place as usize % (1 << LENGTH_BITS)]
}
