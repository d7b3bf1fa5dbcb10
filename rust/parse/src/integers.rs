//! Numbers integer labels in ascending order. Memory follows their count, never their size.

use crate::dictionary::{Dictionary, word_of};
use crate::labels::{Numbered, deal};
use crate::{Result, Stop, poll};

const BLOCK: usize = 1 << 14;
const SMALL: i64 = 1 << 26;

/// Numbers the labels in `columns`, which are equally long.
pub fn number_integers(columns: &[&[i64]], stop: Stop) -> Result<Numbered<Vec<i64>>> {
    let mut numbering = Numbering::new(columns.len());
    let (length, mut rows) = (columns.iter().map(|c| c.len()).min().unwrap_or(0), Vec::new());
    for start in (0..length).step_by(BLOCK) {
        poll(stop, 0)?;
        rows.resize(BLOCK.min(length - start) * columns.len(), 0);
        for (index, column) in columns.iter().enumerate() {
            let cells = rows[index..].iter_mut().step_by(columns.len());
            cells.zip(&column[start..]).for_each(|(cell, &value)| *cell = value);
        }
        numbering.add(&rows, stop)?;
    }
    numbering.finish(stop)
}

/// The columns hold the labels themselves while those are small, and then codes in a dictionary.
pub(crate) struct Numbering {
    columns: Vec<Vec<u32>>,
    /// One bit for each small label.
    present: Vec<u64>,
    dictionary: Option<Dictionary>,
}

impl Numbering {
    pub fn new(width: usize) -> Self {
        Self { columns: vec![Vec::new(); width], present: Vec::new(), dictionary: None }
    }

    /// Takes whole rows.
    pub fn add(&mut self, rows: &[i64], stop: Stop) -> Result<()> {
        let ceiling = rows.iter().fold(0, |bits, &value| bits | value);
        if (0..SMALL).contains(&ceiling) && self.dictionary.is_none() {
            self.present.resize(self.present.len().max(ceiling as usize / 64 + 1), 0);
            rows.iter().for_each(|&value| self.present[value as usize / 64] |= 1 << (value & 63));
            deal(rows, &mut self.columns, |value| value as u32);
        } else {
            let codes = encode(self.dictionary(stop)?, rows.iter().copied(), stop)?;
            deal(&codes, &mut self.columns, |code| code);
        }
        Ok(())
    }

    pub fn finish(mut self, stop: Stop) -> Result<Numbered<Vec<i64>>> {
        let count: usize = self.columns.iter().map(Vec::len).sum();
        if self.dictionary.is_none() && 64 * self.present.len() <= 4 * count {
            return self.finish_dense(stop);
        }
        let labels = std::mem::take(&mut self.dictionary(stop)?.integers);
        self.dictionary = None;
        let mut sorted: Vec<(i64, u32)> = labels.into_iter().zip(0..).collect();
        sorted.sort_unstable_by_key(|pair| pair.0);
        let mut ranks = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(&(_, code), rank)| ranks[code as usize] = rank);
        self.each_cell(stop, |code| *code = ranks[*code as usize])?;
        Ok((sorted.iter().map(|pair| pair.0).collect(), self.columns))
    }

    fn finish_dense(mut self, stop: Stop) -> Result<Numbered<Vec<i64>>> {
        let mut labels = Vec::new();
        for (mut bits, word) in self.present.iter().copied().zip(0..) {
            while bits != 0 {
                labels.push(64 * word + i64::from(bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
        if labels.last().is_some_and(|&last| last >= labels.len() as i64) {
            let mut ranks = vec![0; 64 * self.present.len()];
            labels.iter().zip(0..).for_each(|(&label, rank)| ranks[label as usize] = rank);
            self.each_cell(stop, |value| *value = ranks[*value as usize])?;
        }
        Ok((labels, self.columns))
    }

    fn dictionary(&mut self, stop: Stop) -> Result<&mut Dictionary> {
        if let Some(dictionary) = self.dictionary.take() {
            return Ok(self.dictionary.insert(dictionary));
        }
        let dictionary = self.dictionary.insert(Dictionary::new()?);
        for block in self.columns.iter_mut().flat_map(|column| column.chunks_mut(BLOCK)) {
            poll(stop, 0)?;
            let codes = encode(dictionary, block.iter().map(|&value| value.into()), stop)?;
            block.copy_from_slice(&codes);
        }
        Ok(dictionary)
    }

    fn each_cell(&mut self, stop: Stop, mut visit: impl FnMut(&mut u32)) -> Result<()> {
        for block in self.columns.iter_mut().flat_map(|column| column.chunks_mut(16 * BLOCK)) {
            poll(stop, 0)?;
            block.iter_mut().for_each(&mut visit);
        }
        Ok(())
    }
}

fn encode(
    dictionary: &mut Dictionary,
    values: impl Iterator<Item = i64>,
    stop: Stop,
) -> Result<Vec<u32>> {
    let keys: Vec<_> = values.map(|value| dictionary.maker.integer(value)).collect();
    let mut codes = Vec::with_capacity(keys.len());
    dictionary.encode(&keys, &mut codes, stop)?;
    Ok(codes)
}

/// An integer written in its one plain way: `007`, `+7` and `-0` are text.
#[inline(always)]
pub(crate) fn plain_integer(cell: &[u8]) -> Option<i64> {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    if digits.len() > 19 || (*digits.first()? == b'0' && cell.len() > 1) {
        return None;
    }
    let (front, back) = digits.split_at((digits.len() - 1) % 8 + 1);
    let mut value = up_to_eight_digits(front)?;
    for eight in back.chunks_exact(8) {
        value = value * 100_000_000 + up_to_eight_digits(eight)?;
    }
    let value = i64::try_from(value).ok()?;
    Some(if digits.len() < cell.len() { -value } else { value })
}

/// Works on all the digits at once, joining them into twos, fours and eights.
#[inline(always)]
fn up_to_eight_digits(digits: &[u8]) -> Option<u64> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let word = (word_of(digits) ^ (0x30 * EACH)) << (8 * (8 - digits.len()));
    if (word.wrapping_add(0x76 * EACH) | word) & (0x80 * EACH) != 0 {
        return None;
    }
    let twos = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours * 10_000 + (fours >> 32)) & 0xffff_ffff)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn plain_integers_agree_with_the_standard_parser() {
        for length in 1..=20 {
            for whole in ["91234567890123456789", "99999999999999999999", "-9000000000000000001"] {
                let text = &whole[..length];
                assert_eq!(plain_integer(text.as_bytes()), text.parse().ok(), "{text}");
                for (at, stray) in (0..length).flat_map(|at| b"/:a\xff".map(|stray| (at, stray))) {
                    let mut damaged = text.as_bytes().to_vec();
                    damaged[at] = stray;
                    assert_eq!(plain_integer(&damaged), None);
                }
            }
        }
    }

    #[test]
    fn dense_sparse_and_late_wide_labels_ascend() {
        for (scale, last) in [(1, 0), (3, 7), (4000, 1), (400_000, 1), (1, -5), (1, i64::MAX)] {
            let mut column: Vec<_> = (0..50_000).map(|i| i * 7919 % 10_007 * scale).collect();
            column.push(last);
            let reversed: Vec<_> = column.iter().rev().copied().collect();
            for columns in [&[&column[..]][..], &[&column, &reversed]] {
                let (labels, codes) = number_integers(columns, &|| false).unwrap();
                assert!(labels.is_sorted_by(|a, b| a < b));
                for (column, codes) in columns.iter().zip(codes) {
                    assert!(codes.iter().map(|&code| &labels[code as usize]).eq(*column));
                }
            }
        }
    }

    #[test]
    fn it_stops_when_asked() {
        assert_eq!(number_integers(&[&[1, 2]], &|| true), Err(Error::Interrupted));
    }
}
