//! A hash table that numbers labels as they first appear.
//!
//! With a million labels nearly every look-up misses the cache. A general table waits for each miss
//! in turn; this one takes a batch, and touches all its slots first so that the misses overlap.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::hint::black_box;

use foldhash::quality::RandomState;
use memmap2::MmapMut;

use crate::rows::unescape;
use crate::{Error, Result, Stop, poll};

const BATCH: usize = 128;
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
        Ok(Self { maker, integers, texts, memory: empty_slots(4 * BATCH)? })
    }

    /// Appends the code of each key to `codes`.
    pub fn encode(&mut self, keys: &[Key], codes: &mut Vec<u32>, stop: Stop) -> Result<()> {
        for batch in keys.chunks(BATCH) {
            let mut count = self.integers.len() + self.texts.ends.len();
            if count + BATCH > LONG as usize / 2 {
                return Err(Error::TooManyNodes);
            }
            if 8 * (count + BATCH) > 5 * (self.memory.len() / size_of::<Slot>()) {
                self.grow(stop)?;
            }
            let slots: &mut [Slot] = bytemuck::cast_slice_mut(&mut self.memory);
            let mask = slots.len() - 1;
            black_box(batch.iter().fold(0, |sum, key| sum ^ slots[key.hash as usize & mask][0]));
            if batch[0].tag >= LONG {
                let places = batch.iter().filter_map(|key| {
                    let near = (0..2).map(|step| slots[(key.hash as usize + step) & mask]);
                    near.into_iter()
                        .find(|slot| key.tag >= LONG && (slot[1] >> 32) as u32 == key.tag)
                });
                let ends = |text: &[u8]| text[0] ^ text[text.len() - 1];
                black_box(places.fold(0, |sum, slot| sum ^ ends(self.texts.at(slot[0]))));
            }
            for key in batch {
                let mut at = key.hash as usize & mask;
                let is_it = |[word, rest]: Slot| {
                    (rest >> 32) as u32 == key.tag
                        && if key.tag < LONG {
                            word == key.word
                        } else {
                            self.texts.at(word) == key.text
                        }
                };
                while !is_it(slots[at]) && slots[at][1] != 0 {
                    at = (at + 1) & mask;
                }
                if slots[at][1] == 0 {
                    let place = (self.texts.bytes.len() as u64) << 27 | key.text.len() as u64;
                    let word = if key.tag < LONG { key.word } else { place };
                    slots[at] = [word, u64::from(key.tag) << 32 | count as u64];
                    count += 1;
                    if key.tag == INTEGER {
                        self.integers.push(key.word as i64);
                    } else {
                        self.texts.bytes.extend_from_slice(key.text);
                        self.texts.ends.push(self.texts.bytes.len());
                    }
                }
                codes.push(slots[at][1] as u32);
            }
        }
        Ok(())
    }

    fn grow(&mut self, stop: Stop) -> Result<()> {
        let old: &[Slot] = bytemuck::cast_slice(&self.memory);
        let mut memory = empty_slots(old.len() * if old.len() < 1 << 21 { 8 } else { 2 })?;
        let slots: &mut [Slot] = bytemuck::cast_slice_mut(&mut memory);
        let mask = slots.len() - 1;
        for (turn, &slot) in old.iter().filter(|slot| slot[1] != 0).enumerate() {
            poll(stop, turn)?;
            let mut at = self.maker.key(slot[0], (slot[1] >> 32) as u32, &[]).hash as usize & mask;
            while slots[at][1] != 0 {
                at = (at + 1) & mask;
            }
            slots[at] = slot;
        }
        self.memory = memory;
        Ok(())
    }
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
