//! Numbers the distinct labels of some columns.

use std::hash::Hash;

use foldhash::HashMap;

use crate::rows::{Rows, Survey, Text, unescape};
use crate::{Error, Result, Stop, poll};

/// Labels looked up in one go, so that their cache misses overlap.
const BATCH: usize = 1024;

/// Distinct labels: integers ascend, and texts come as they first appear.
#[derive(Debug, PartialEq)]
pub enum Labels {
    /// Every label is a plainly written integer.
    Integers(Vec<i64>),
    /// Some label is not.
    Texts(Vec<String>),
}

/// Distinct labels, and for each column every row's index among them.
pub type Numbered<L> = (L, Vec<Vec<u32>>);

/// Reads `columns`, which share one numbering. A missing cell is the empty label.
pub fn read_labels(
    text: Text,
    columns: &[usize],
    stop: Stop,
) -> Result<(Numbered<Labels>, Survey)> {
    if let Some((values, survey)) = read_integers(text, columns, stop)? {
        let slices: Vec<_> = values.iter().map(Vec::as_slice).collect();
        let (labels, codes) = number_integers(&slices, stop)?;
        return Ok(((Labels::Integers(labels), codes), survey));
    }
    let (mut rows, mut dictionary) = (Rows::new(text, stop), Dictionary::default());
    let mut codes = vec![Vec::new(); columns.len()];
    let mut batch = Vec::new();
    loop {
        let more = rows.advance()?;
        if more {
            batch.extend(columns.iter().map(|&column| Key::new(rows.cell(column))));
        }
        if !more || batch.len() >= BATCH {
            for (key, column) in batch.drain(..).zip((0..columns.len()).cycle()) {
                codes[column].push(dictionary.code(key)?);
            }
        }
        if !more {
            let texts = dictionary.labels.iter().map(|label| unescape(label).into_owned());
            return Ok(((Labels::Texts(texts.collect()), codes), rows.survey));
        }
    }
}

fn read_integers(
    text: Text,
    columns: &[usize],
    stop: Stop,
) -> Result<Option<(Vec<Vec<i64>>, Survey)>> {
    let (mut rows, mut values) = (Rows::new(text, stop), vec![Vec::new(); columns.len()]);
    while rows.advance()? {
        for (&column, values) in columns.iter().zip(&mut values) {
            let Some(value) = plain_integer(rows.cell(column)) else { return Ok(None) };
            values.push(value);
        }
    }
    Ok(Some((values, rows.survey)))
}

/// An integer written in its one plain way: `007`, `+7` and `-0` are text.
#[inline(always)]
fn plain_integer(cell: &[u8]) -> Option<i64> {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    if digits.len() > 19 || (*digits.first()? == b'0' && cell.len() > 1) {
        return None;
    }
    let mut value = 0_u64;
    for digit in digits.iter().map(|byte| byte.wrapping_sub(b'0')) {
        if digit > 9 {
            return None;
        }
        value = value * 10 + u64::from(digit);
    }
    let value = i64::try_from(value).ok()?;
    Some(if digits.len() < cell.len() { -value } else { value })
}

/// A label, with its bytes and length packed into two words when it is short enough.
struct Key<'a> {
    label: &'a [u8],
    packed: Option<(u64, u64)>,
}

impl<'a> Key<'a> {
    #[inline(always)]
    fn new(label: &'a [u8]) -> Self {
        let packed = (label.len() < 16).then(|| {
            let mut bytes = [0; 16];
            bytes[..label.len()].copy_from_slice(label);
            bytes[15] = label.len() as u8;
            let word = u128::from_le_bytes(bytes);
            (word as u64, (word >> 64) as u64)
        });
        Self { label, packed }
    }
}

/// Short labels live in the table itself, which saves a cache miss for each look-up.
#[derive(Default)]
struct Dictionary<'a> {
    short: HashMap<(u64, u64), u32>,
    long: HashMap<&'a [u8], u32>,
    labels: Vec<&'a [u8]>,
}

impl<'a> Dictionary<'a> {
    #[inline(always)]
    fn code(&mut self, key: Key<'a>) -> Result<u32> {
        match key.packed {
            Some(packed) => intern(&mut self.short, packed, &mut self.labels, key.label),
            None => intern(&mut self.long, key.label, &mut self.labels, key.label),
        }
    }
}

#[inline(always)]
fn intern<K: Hash + Eq, L>(
    codes: &mut HashMap<K, u32>,
    key: K,
    labels: &mut Vec<L>,
    label: L,
) -> Result<u32> {
    if let Some(&code) = codes.get(&key) {
        return Ok(code);
    }
    let code = u32::try_from(labels.len()).map_err(|_| Error::TooManyNodes)?;
    codes.insert(key, code);
    labels.push(label);
    Ok(code)
}

/// Numbers integers in ascending order. Memory follows their count, never their size.
pub fn number_integers(columns: &[&[i64]], stop: Stop) -> Result<Numbered<Vec<i64>>> {
    let (mut low, mut high, mut count) = (i64::MAX, i64::MIN, 0);
    for column in columns {
        (low, high) = column.iter().fold((low, high), |(l, h), &v| (l.min(v), h.max(v)));
        count += column.len() as u64;
    }
    let span = high.abs_diff(low);
    if span < (8 * count).min(u64::from(u32::MAX)) {
        number_dense(columns, low, span as usize, stop)
    } else {
        number_sparse(columns, stop)
    }
}

/// One bit for each possible label: a label's number is the count of set bits before its own.
fn number_dense(
    columns: &[&[i64]],
    low: i64,
    span: usize,
    stop: Stop,
) -> Result<Numbered<Vec<i64>>> {
    let mut present = vec![0_u64; span / 64 + 1];
    for block in columns.iter().flat_map(|column| column.chunks(1 << 20)) {
        poll(stop, 0)?;
        for offset in block.iter().map(|value| (value - low) as usize) {
            present[offset / 64] |= 1 << (offset % 64);
        }
    }
    let (mut labels, mut before) = (Vec::new(), Vec::with_capacity(present.len()));
    for (word, mut bits) in present.iter().copied().enumerate() {
        before.push(labels.len() as u32);
        while bits != 0 {
            labels.push(low + (64 * word as i64 + i64::from(bits.trailing_zeros())));
            bits &= bits - 1;
        }
    }
    let gapless = labels.len() == span + 1;
    let codes = recode(columns, stop, |value| {
        let offset = (value - low) as usize;
        let earlier = || (present[offset / 64] & ((1 << (offset % 64)) - 1)).count_ones();
        Ok(if gapless { offset as u32 } else { before[offset / 64] + earlier() })
    })?;
    Ok((labels, codes))
}

fn number_sparse(columns: &[&[i64]], stop: Stop) -> Result<Numbered<Vec<i64>>> {
    let (mut seen, mut labels) = (HashMap::default(), Vec::new());
    let mut codes = recode(columns, stop, |value| intern(&mut seen, value, &mut labels, value))?;
    drop(seen);
    let mut sorted: Vec<(i64, u32)> = labels.into_iter().zip(0..=u32::MAX).collect();
    sorted.sort_unstable();
    let mut ranks = vec![0; sorted.len()];
    sorted.iter().enumerate().for_each(|(rank, &(_, code))| ranks[code as usize] = rank as u32);
    for block in codes.iter_mut().flat_map(|column| column.chunks_mut(1 << 20)) {
        poll(stop, 0)?;
        block.iter_mut().for_each(|code| *code = ranks[*code as usize]);
    }
    Ok((sorted.iter().map(|pair| pair.0).collect(), codes))
}

fn recode(
    columns: &[&[i64]],
    stop: Stop,
    mut code: impl FnMut(i64) -> Result<u32>,
) -> Result<Vec<Vec<u32>>> {
    let mut recoded = Vec::new();
    for column in columns {
        let mut codes = vec![0; column.len()];
        for (values, codes) in column.chunks(1 << 18).zip(codes.chunks_mut(1 << 18)) {
            poll(stop, 0)?;
            for (&value, slot) in values.iter().zip(codes) {
                *slot = code(value)?;
            }
        }
        recoded.push(codes);
    }
    Ok(recoded)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Numbered<Labels> {
        let text = Text { bytes: text.as_bytes(), first_line: 1, separator: None, comments: b"" };
        read_labels(text, &[0, 1], &|| false).unwrap().0
    }

    #[test]
    fn dense_and_sparse_integers_ascend() {
        let codes = vec![vec![2, 0], vec![1, 2]];
        assert_eq!(read("9 4\n-1 9"), (Labels::Integers(vec![-1, 4, 9]), codes.clone()));
        let far = read("9223372036854775807 4\n-9223372036854775807 9223372036854775807");
        assert_eq!(far, (Labels::Integers(vec![-i64::MAX, 4, i64::MAX]), codes));
    }

    #[test]
    fn one_odd_label_makes_them_all_text() {
        for odd in ["007", "-0", "+7", "1e5", "9223372036854775808", "a-label-of-many-bytes"] {
            let labels = Labels::Texts(vec!["7".into(), odd.into()]);
            assert_eq!(read(&format!("7 {odd}\n{odd} 7")), (labels, vec![vec![0, 1], vec![1, 0]]));
        }
    }

    #[test]
    fn it_stops_when_asked() {
        assert_eq!(number_integers(&[&[1, 2]], &|| true), Err(Error::Interrupted));
    }
}
