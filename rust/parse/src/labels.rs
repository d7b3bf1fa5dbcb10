//! Numbers the distinct labels of some columns.

use crate::dictionary::Dictionary;
use crate::digits::plain_integer;
use crate::integers::Numbering;
use crate::pass::pass;
use crate::rows::{Survey, Text};
use crate::texts::Texts;
use crate::{Result, Stop};

/// Distinct labels: integers ascend, and texts come as they first appear.
#[derive(Debug)]
pub enum Labels {
    /// Every label is a plainly written integer.
    Integers(Vec<i64>),
    /// Some label is not.
    Texts(Texts),
}

/// Distinct labels, and for each column every row's index among them.
pub type Numbered<L> = (L, Vec<Vec<u32>>);

/// Reads `columns`, which share one numbering. A missing cell is the empty label.
pub fn read_labels(
    text: Text,
    columns: &[usize],
    stop: Stop,
) -> Result<(Numbered<Labels>, Survey)> {
    let mut numbering = Numbering::new(columns.len());
    #[allow(clippy::redundant_closure, reason = "a bare function is called through a shim")]
    let survey = pass(
        text,
        columns,
        stop,
        #[inline(always)]
        |cell| plain_integer(cell),
        |rows| numbering.add(rows, stop),
    )?;
    if let Some(survey) = survey {
        let (labels, codes) = numbering.finish(stop)?;
        return Ok(((Labels::Integers(labels), codes), survey));
    }
    drop(numbering);
    let (mut dictionary, mut latest) = (Dictionary::new(text.bytes)?, Vec::new());
    let (maker, mut codes) = (dictionary.maker.clone(), vec![Vec::new(); columns.len()]);
    let survey = pass(
        text,
        columns,
        stop,
        #[inline(always)]
        |cell| Some(maker.text(cell)),
        |keys| {
            latest.clear();
            dictionary.encode(keys, |key| key, &mut latest, stop)?;
            deal(&latest, &mut codes, |code| code);
            Ok(())
        },
    )?;
    Ok(((Labels::Texts(dictionary.texts), codes), survey.unwrap_or_default()))
}

/// Appends whole rows to their columns.
pub(crate) fn deal<T: Copy>(rows: &[T], columns: &mut [Vec<u32>], convert: impl Fn(T) -> u32) {
    let width = columns.len();
    for (index, column) in columns.iter_mut().enumerate() {
        column.extend(rows.chunks_exact(width).map(|row| convert(row[index])));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Numbered<Labels> {
        let text = Text { bytes: text.as_bytes(), first_line: 1, separator: None, comments: b"" };
        read_labels(text, &[0, 1], &|| false).unwrap().0
    }

    #[test]
    fn integers_ascend() {
        let (labels, codes) = read("9 4\n-1 9");
        assert!(matches!(labels, Labels::Integers(labels) if labels == [-1, 4, 9]));
        assert_eq!(codes, [[2, 0], [1, 2]]);
    }

    #[test]
    fn one_odd_label_makes_them_all_text() {
        for odd in ["007", "-0", "+7", "1e5", "9223372036854775808", "a-label-of-many-bytes"] {
            let (Labels::Texts(texts), codes) = read(&format!("7 {odd}\n{odd} 7")) else {
                panic!("{odd} was read as an integer");
            };
            assert!(texts.iter().eq(["7", odd]));
            assert_eq!(codes, [[0, 1], [1, 0]]);
        }
    }
}
