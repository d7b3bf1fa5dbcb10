//! A hash table that numbers labels as they first appear.
//!
//! With a million labels nearly every look-up misses the cache. A general table waits for each miss
//! in turn; this one takes a batch, and fetches the slots of later keys so that the misses overlap.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::quality::RandomState;
use memmap2::MmapMut;

use crate::rows::unescape;
use crate::{Error, Result, Stop, poll};

const AHEAD: usize = 16;
const MOST_LABELS: usize = 1 << 30;
const LONGEST_INLINE: usize = 11;
const LONG: u32 = 1 << 31;
const INTEGER: u32 = 1 << 30;

/// A key's word, then its tag above its code. All zero when empty.
///
/// An integer or a short text is wholly in the word and tag. For a long text the tag holds a hash,
/// and the word says where the text is kept.
type Slot = [u64; 2];

/// A label, made ready for look-up.
#[derive(Clone, Copy)]
pub(crate) struct Key<'a> {
    word: u64,
    tag: u32,
    hash: u32,
    text: &'a [u8],
}

/// Makes keys. All those of one [`Dictionary`] must come from its own maker.
#[derive(Clone, Default)]
pub(crate) struct KeyMaker(RandomState);

impl KeyMaker {
    #[inline(always)]
    pub fn integer(&self, value: i64) -> Key<'static> {
        self.key(value as u64, INTEGER, &[])
    }

    #[inline(always)]
    pub fn text<'a>(&self, text: &'a [u8]) -> Key<'a> {
        if text.len() > LONGEST_INLINE {
            return self.key(0, LONG | self.0.hash_one(text) as u32, text);
        }
        let (front, back) = text.split_at(text.len().min(8));
        self.key(word_of(front), (text.len() as u32 + 1) << 24 | word_of(back) as u32, text)
    }

    #[inline(always)]
    fn key<'a>(&self, word: u64, tag: u32, text: &'a [u8]) -> Key<'a> {
        let hash = if tag >= LONG { tag } else { self.0.hash_one((word, tag)) as u32 };
        Key { word, tag, hash, text }
    }
}

/// Up to eight bytes as a little-endian word, without a call to `memcpy`.
#[inline(always)]
pub(crate) fn word_of(bytes: &[u8]) -> u64 {
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&low), Some(&high)) => {
            let widen = |four| u64::from(u32::from_le_bytes(four));
            widen(low) | widen(high) << (8 * (bytes.len() - 4))
        }
        _ => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// Distinct texts, in the order of their codes.
#[derive(Debug, Default, PartialEq)]
pub struct Texts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Texts {
    /// Each text in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Cow<'_, str>> {
        let start = |code: usize| code.checked_sub(1).map_or(0, |before| self.ends[before]);
        (0..self.ends.len()).map(move |code| unescape(&self.bytes[start(code)..self.ends[code]]))
    }

    /// Returns the text's place.
    fn push(&mut self, text: &[u8]) -> u64 {
        let place = (self.bytes.len() as u64) << 27 | text.len() as u64;
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
        place
    }

    /// A long text's place is its start above 27 bits of length, which hold the longest line.
    fn at(&self, place: u64) -> &[u8] {
        &self.bytes[(place >> 27) as usize..][..place as usize & ((1 << 27) - 1)]
    }
}

/// Holds either integers or texts.
pub(crate) struct Dictionary {
    pub maker: KeyMaker,
    pub integers: Vec<i64>,
    pub texts: Texts,
    memory: MmapMut,
}

impl Dictionary {
    pub fn new() -> Result<Self> {
        let (maker, integers, texts) = Default::default();
        Ok(Self { maker, integers, texts, memory: empty_slots(512)? })
    }

    /// Appends the code of each key to `codes`.
    pub fn encode(&mut self, keys: &[Key], codes: &mut Vec<u32>, stop: Stop) -> Result<()> {
        let most = self.integers.len() + self.texts.ends.len() + keys.len();
        if most > MOST_LABELS {
            return Err(Error::TooManyNodes);
        }
        while 8 * most > 5 * (self.memory.len() / size_of::<Slot>()) {
            self.grow(stop)?;
        }
        let slots: &mut [Slot] = bytemuck::cast_slice_mut(&mut self.memory);
        let (mask, integers, texts) = (slots.len() - 1, &mut self.integers, &mut self.texts);
        codes.extend(keys.iter().enumerate().map(|(index, key)| {
            if let Some(later) = keys.get(index + 2 * AHEAD) {
                prefetch(&slots[later.hash as usize & mask]);
                prefetch(&slots[(later.hash as usize + 2) & mask]);
            }
            if let Some(later) = keys.get(index + AHEAD).filter(|later| later.tag >= LONG) {
                let slot = slots[probe(slots, later.hash, |slot| tag_of(slot) == later.tag)];
                let text = texts.at(slot[0]);
                text.first().into_iter().chain(text.last()).for_each(prefetch);
            }
            let at = probe(slots, key.hash, |slot| match key.tag < LONG {
                true => (slot[0] == key.word) & (tag_of(slot) == key.tag),
                false => tag_of(slot) == key.tag && texts.at(slot[0]) == key.text,
            });
            if slots[at][1] == 0 {
                let code = (integers.len() + texts.ends.len()) as u64;
                let mut word = key.word;
                if key.tag == INTEGER {
                    integers.push(word as i64);
                } else if key.tag < LONG {
                    // The key's own copy is at hand, and the text has long left the cache.
                    let packed = (u128::from(key.tag) << 64 | u128::from(word)).to_le_bytes();
                    texts.push(&packed[..key.text.len()]);
                } else {
                    word = texts.push(key.text);
                }
                slots[at] = [word, u64::from(key.tag) << 32 | code];
            }
            slots[at][1] as u32
        }));
        Ok(())
    }

    fn grow(&mut self, stop: Stop) -> Result<()> {
        let old: &[Slot] = bytemuck::cast_slice(&self.memory);
        let mut memory = empty_slots(old.len() * if old.len() < 1 << 21 { 8 } else { 2 })?;
        let slots: &mut [Slot] = bytemuck::cast_slice_mut(&mut memory);
        for (turn, &slot) in old.iter().filter(|slot| slot[1] != 0).enumerate() {
            poll(stop, turn)?;
            let hash = self.maker.key(slot[0], tag_of(slot), &[]).hash;
            slots[probe(slots, hash, |_| false)] = slot;
        }
        self.memory = memory;
        Ok(())
    }
}

#[inline(always)]
fn tag_of(slot: Slot) -> u32 {
    (slot[1] >> 32) as u32
}

/// The first slot from the hash's own that is empty or wanted.
#[inline(always)]
fn probe(slots: &[Slot], hash: u32, is_wanted: impl Fn(Slot) -> bool) -> usize {
    let mut at = hash as usize & (slots.len() - 1);
    while !is_wanted(slots[at]) && slots[at][1] != 0 {
        at = (at + 1) & (slots.len() - 1);
    }
    at
}

#[inline(always)]
fn prefetch<T: Copy>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing but the cache.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*value);
}

fn empty_slots(count: usize) -> Result<MmapMut> {
    let memory = MmapMut::map_anon(count * size_of::<Slot>()).map_err(|_| Error::TooManyNodes)?;
    // Large pages spare a page-table walk on each look-up. It is only advice, so failure is fine.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_agree_with_a_plain_map_for_every_length() {
        let label = |i: usize| format!("{:x>width$}", i * 7919 % 5003, width = i % 23);
        let mut labels: Vec<_> = (0..200_000).map(label).collect();
        labels.extend(["", "\0", "\0\0", ""].map(String::from));
        let (mut dictionary, mut codes) = (Dictionary::new().unwrap(), Vec::new());
        let keys: Vec<_> =
            labels.iter().map(|text| dictionary.maker.text(text.as_bytes())).collect();
        dictionary.encode(&keys, &mut codes, &|| false).unwrap();
        let (texts, mut plain): (Vec<_>, _) =
            (dictionary.texts.iter().collect(), foldhash::HashMap::default());
        for (label, code) in labels.iter().zip(codes) {
            let next = plain.len() as u32;
            assert_eq!(code, *plain.entry(label).or_insert(next));
            assert_eq!(&texts[code as usize], label);
        }
    }
}
