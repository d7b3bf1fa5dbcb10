//! A hash table that numbers labels as they first appear.
//!
//! With a million labels nearly every look-up misses the cache. A general table waits for each miss
//! in turn; this one takes a batch, and fetches the slots of later keys so that the misses overlap.

use std::hash::{BuildHasher, Hasher};

use bytemuck::{cast_slice, cast_slice_mut};
use foldhash::quality::{FixedState, RandomState};
use memmap2::MmapMut;

use crate::slots::{ABSENT, BUCKET_SLOTS, Bucket, first, prefetch, zeroed};
use crate::texts::{Texts, place_of, text_at};
use crate::{Error, Result, Stop, poll};

const AHEAD: usize = 16;
/// New keys are added after this many look-ups, while their buckets are still in the cache.
const RUN: usize = 256;
const MOST_LABELS: usize = 1 << 30;
const LONGEST_INLINE: usize = 11;
const LONG: u32 = 1 << 31;
const INTEGER: u32 = 1 << 30;

/// A label, made ready for look-up.
///
/// An integer or a short text is wholly in the word and tag. For a long text the tag holds a hash,
/// and the word is its place: in the source, or once in the table, among the [`Texts`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Key {
    word: u64,
    tag: u32,
    hash: u32,
}

/// Makes keys. All those of one [`Dictionary`] must come from its own maker.
#[derive(Clone)]
pub(crate) struct KeyMaker<'a> {
    source: &'a [u8],
    hasher: FixedState,
}

impl<'a> KeyMaker<'a> {
    #[inline(always)]
    pub fn integer(&self, value: i64) -> Key {
        self.key(value as u64, INTEGER)
    }

    /// `text` is part of the source.
    #[inline(always)]
    pub fn text(&self, text: &'a [u8]) -> Key {
        if text.len() > LONGEST_INLINE {
            let mut hasher = self.hasher.build_hasher();
            hasher.write(text);
            return self.key(place_of(text, self.source), LONG | hasher.finish() as u32);
        }
        let (word, rest) = match text.first_chunk().zip(text.last_chunk()) {
            Some((&front, &back)) => {
                let back = u64::from(u32::from_le_bytes(back));
                (u64::from_le_bytes(front), (back >> (8 * (12 - text.len()))) as u32)
            }
            None => (word_of(text), 0),
        };
        self.key(word, (text.len() as u32 + 1) << 24 | rest)
    }

    #[inline(always)]
    fn key(&self, word: u64, tag: u32) -> Key {
        let hash = if tag >= LONG { tag } else { self.hasher.hash_one((word, tag)) as u32 };
        Key { word, tag, hash }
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

/// Holds either integers or texts.
pub(crate) struct Dictionary<'a> {
    pub maker: KeyMaker<'a>,
    pub integers: Vec<i64>,
    pub texts: Texts,
    count: usize,
    memory: MmapMut,
}

impl<'a> Dictionary<'a> {
    /// Its texts will be parts of `source`.
    pub fn new(source: &'a [u8]) -> Result<Self> {
        let hasher = FixedState::with_seed(RandomState::default().hash_one(()));
        let (maker, integers, count) = (KeyMaker { source, hasher }, Vec::new(), 0);
        let memory = zeroed(128 * size_of::<Bucket>())?;
        Ok(Self { maker, integers, texts: Texts::new()?, count, memory })
    }

    /// Appends the code of each item's `key` to `codes`.
    pub fn encode<T: Copy>(
        &mut self,
        items: &[T],
        key: impl Fn(T) -> Key,
        codes: &mut Vec<u32>,
        stop: Stop,
    ) -> Result<()> {
        if self.count + items.len() > MOST_LABELS {
            return Err(Error::TooManyNodes);
        }
        while 8 * (self.count + items.len()) > 5 * BUCKET_SLOTS * self.buckets().len() {
            self.grow(stop)?;
        }
        let start = codes.len();
        codes.resize(start + items.len(), 0);
        for (first, codes) in (0..).step_by(RUN).zip(codes[start..].chunks_mut(RUN)) {
            let items = &items[first..];
            self.look_at_home(items, &key, codes);
            for (code, &item) in codes.iter_mut().zip(items).filter(|pair| *pair.0 == ABSENT) {
                *code = self.find_or_add(&key(item))?;
            }
        }
        Ok(())
    }

    /// Sets the `codes` of the first `items` from their home buckets alone, or to [`ABSENT`].
    #[inline(always)]
    fn look_at_home<T: Copy>(&self, items: &[T], key: impl Fn(T) -> Key, codes: &mut [u32]) {
        let buckets = self.buckets();
        let home = |key: &Key| &buckets[key.hash as usize & (buckets.len() - 1)];
        for (index, (&item, code)) in items.iter().zip(codes).enumerate() {
            if let Some(&later) = items.get(index + 2 * AHEAD) {
                prefetch(home(&key(later)));
            }
            if let Some(later) = items.get(index + AHEAD).map(|&later| key(later))
                && later.tag >= LONG
                && let Some(slot) = first(home(&later).tagged(later.tag))
            {
                for text in [self.texts.at(home(&later).word(slot)), self.long_text(&later)] {
                    text.first().into_iter().chain(text.last()).for_each(prefetch);
                }
            }
            *code = self.find_in(home(&key(item)), &key(item));
        }
    }

    #[inline(always)]
    fn buckets(&self) -> &[Bucket] {
        cast_slice(&self.memory)
    }

    #[inline(always)]
    fn long_text(&self, key: &Key) -> &'a [u8] {
        text_at(key.word, self.maker.source)
    }

    #[inline(always)]
    fn find_in(&self, bucket: &Bucket, key: &Key) -> u32 {
        if key.tag < LONG {
            return bucket.code_of(key.word, key.tag);
        }
        let mut slots = bucket.tagged(key.tag);
        while first(slots)
            .is_some_and(|slot| self.texts.at(bucket.word(slot)) != self.long_text(key))
        {
            slots &= slots - 1;
        }
        first(slots).map_or(ABSENT, |slot| bucket.codes[slot])
    }

    #[inline(never)]
    fn find_or_add(&mut self, key: &Key) -> Result<u32> {
        let (buckets, mut at) = (self.buckets(), key.hash as usize);
        loop {
            let bucket = &buckets[at & (buckets.len() - 1)];
            match self.find_in(bucket, key) {
                ABSENT if bucket.tagged(0) == 0 => at += 1,
                ABSENT => break,
                code => return Ok(code),
            }
        }
        let (mut word, code) = (key.word, self.count as u32);
        if key.tag == INTEGER {
            self.integers.push(word as i64);
        } else if key.tag < LONG {
            let packed = (u128::from(key.tag) << 64 | u128::from(word)).to_le_bytes();
            self.texts.push(&packed[..(key.tag >> 24) as usize - 1])?;
        } else {
            word = self.texts.push(self.long_text(key))?;
        }
        place(cast_slice_mut(&mut self.memory), at, word, key.tag, code);
        self.count += 1;
        Ok(code)
    }

    fn grow(&mut self, stop: Stop) -> Result<()> {
        let size = self.memory.len();
        let mut memory = zeroed(size * if size < 32 << 20 { 8 } else { 2 })?;
        let buckets = cast_slice_mut(&mut memory);
        for (turn, old) in self.buckets().iter().enumerate() {
            poll(stop, turn)?;
            for slot in (0..BUCKET_SLOTS).take_while(|&slot| old.tags[slot] != 0) {
                let Key { word, tag, hash, .. } = self.maker.key(old.word(slot), old.tags[slot]);
                place(buckets, hash as usize, word, tag, old.codes[slot]);
            }
        }
        self.memory = memory;
        Ok(())
    }
}

/// Fills the first empty slot from bucket `at` on.
#[inline(always)]
fn place(buckets: &mut [Bucket], mut at: usize, word: u64, tag: u32, code: u32) {
    loop {
        let bucket = &mut buckets[at & (buckets.len() - 1)];
        match first(bucket.tagged(0)) {
            Some(slot) => return bucket.set(slot, word, tag, code),
            None => at += 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_agree_with_a_plain_map_for_every_length() {
        let label = |i: usize| format!("{:x>width$}", i * 7919 % 5003, width = i % 23);
        let mut labels: Vec<_> = (0..200_000).map(label).collect();
        labels.extend(["", "\0", "\0\0", ""].map(String::from));
        let source = labels.join(",");
        let (mut dictionary, mut codes) = (Dictionary::new(source.as_bytes()).unwrap(), Vec::new());
        let keys: Vec<_> =
            source.split(',').map(|text| dictionary.maker.text(text.as_bytes())).collect();
        dictionary.encode(&keys, |key| key, &mut codes, &|| false).unwrap();
        let (texts, mut plain): (Vec<_>, _) =
            (dictionary.texts.iter().collect(), foldhash::HashMap::default());
        for (label, code) in labels.iter().zip(codes) {
            let next = plain.len() as u32;
            assert_eq!(code, *plain.entry(label).or_insert(next));
            assert_eq!(&texts[code as usize], label);
        }
    }
}
