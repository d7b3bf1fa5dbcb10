//! Numbers integer labels in ascending order. Memory follows their count, never their size.

use std::thread;

use crate::dictionary::Dictionary;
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
    dictionary: Option<Dictionary<'static>>,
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
            let codes = encode(self.dictionary(stop)?, rows, stop)?;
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
        sort(&mut sorted);
        let mut ranks = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(&(_, code), rank)| ranks[code as usize] = rank);
        self.renumber(&ranks, stop)?;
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
            self.renumber(&ranks, stop)?;
        }
        Ok((labels, self.columns))
    }

    fn dictionary(&mut self, stop: Stop) -> Result<&mut Dictionary<'static>> {
        if let Some(dictionary) = self.dictionary.take() {
            return Ok(self.dictionary.insert(dictionary));
        }
        let dictionary = self.dictionary.insert(Dictionary::new(&[])?);
        for block in self.columns.iter_mut().flat_map(|column| column.chunks_mut(BLOCK)) {
            poll(stop, 0)?;
            let codes = encode(dictionary, block, stop)?;
            block.copy_from_slice(&codes);
        }
        Ok(dictionary)
    }

    fn renumber(&mut self, ranks: &[u32], stop: Stop) -> Result<()> {
        for block in self.columns.iter_mut().flat_map(|column| column.chunks_mut(1 << 23)) {
            poll(stop, 0)?;
            let middle = block.len() / 2;
            by_halves(block, middle, |half| {
                half.iter_mut().for_each(|cell| *cell = ranks[*cell as usize])
            });
        }
        Ok(())
    }
}

fn sort(pairs: &mut [(i64, u32)]) {
    let middle = pairs.len() / 2;
    if middle > 0 {
        pairs.select_nth_unstable_by_key(middle, |pair| pair.0);
    }
    by_halves(pairs, middle, |half| half.sort_unstable_by_key(|pair| pair.0));
}

/// Runs `work` on the items before `middle` and on the rest, on two threads if they are many.
fn by_halves<T: Send>(items: &mut [T], middle: usize, work: impl Fn(&mut [T]) + Sync) {
    let (front, back) = items.split_at_mut(middle);
    let is_shared = thread::scope(|scope| {
        let is_shared =
            middle > BLOCK && thread::Builder::new().spawn_scoped(scope, || work(back)).is_ok();
        work(front);
        is_shared
    });
    if !is_shared {
        work(back);
    }
}

fn encode<T: Copy + Into<i64>>(
    dictionary: &mut Dictionary,
    values: &[T],
    stop: Stop,
) -> Result<Vec<u32>> {
    let (maker, mut codes) = (dictionary.maker.clone(), Vec::new());
    dictionary.encode(values, |value| maker.integer(value.into()), &mut codes, stop)?;
    Ok(codes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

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
