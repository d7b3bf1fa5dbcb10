//! Reads numbers as people write them.

use crate::rows::{Rows, Survey, Text, unescape};
use crate::{Result, Stop};

const MISSING: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\\n"];
const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
const GROUP_MARKS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// A cell's line, column and text.
pub type Cell = (usize, usize, String);

/// Some columns as numbers.
#[derive(Debug, Default, PartialEq)]
pub struct Numbers {
    /// Row by row, NaN where a value is missing.
    pub values: Vec<f64>,
    /// The first cell that is no number. The pass ends there.
    pub refused: Option<Cell>,
    /// The first cell that the other decimal mark reads as another number, such as `1,234`.
    pub doubtful: Option<Cell>,
    /// The shape of the rows.
    pub survey: Survey,
}

/// Reads `columns` with `decimal`, a point or a comma, as the decimal mark.
pub fn read_numbers(text: Text, columns: &[usize], decimal: u8, stop: Stop) -> Result<Numbers> {
    let (mut rows, mut numbers) = (Rows::new(text, stop), Numbers::default());
    let other = if decimal == b'.' { b',' } else { b'.' };
    while rows.advance()? {
        for &column in columns {
            let cell = rows.cell(column);
            let place = || Some((rows.line, column, unescape(cell).into_owned()));
            let Some(value) = parse_number(cell, decimal) else {
                return Ok(Numbers { refused: place(), ..Numbers::default() });
            };
            if numbers.doubtful.is_none()
                && cell.iter().any(|byte| matches!(byte, b'.' | b','))
                && parse_number(cell, other).is_some()
            {
                numbers.doubtful = place();
            }
            numbers.values.push(value);
        }
        // Short rows are padded, so a wide table of them could fill the memory.
        if numbers.values.len() > 64 * text.bytes.len() + (1 << 20) {
            return Err(rows.fault("most cells of the table are missing"));
        }
    }
    Ok(Numbers { survey: rows.survey, ..numbers })
}

/// Lines of any length, empty ones included.
#[derive(Debug, Default, PartialEq)]
pub struct Lines {
    /// Every number in turn.
    pub values: Vec<f64>,
    /// How many numbers each line holds.
    pub lengths: Vec<u32>,
    /// Each line's number in the file.
    pub lines: Vec<u64>,
}

/// Reads a text that holds only numbers and comments.
pub fn read_lines(text: Text, stop: Stop) -> Result<Lines> {
    let (mut rows, mut lines) = (Rows::new(text, stop), Lines::default());
    while rows.advance_line()? {
        for cell in &rows.cells {
            let Some(value) = plain_number(cell).filter(|value| value.is_finite()) else {
                let start: String = unescape(cell).chars().take(40).collect();
                return Err(rows.fault(format!("{start:?} is not a number")));
            };
            lines.values.push(value);
        }
        lines.lengths.push(rows.cells.len() as u32);
        lines.lines.push(rows.line as u64);
    }
    Ok(lines)
}

/// A number with an optional currency sign and thousands marks. NaN stands for a missing value.
///
/// ```
/// use netdelay_parse::parse_number;
/// assert_eq!(parse_number("1.234,5 €".as_bytes(), b','), Some(1234.5));
/// assert_eq!(parse_number(b"1,23", b'.'), None);
/// ```
#[inline]
pub fn parse_number(cell: &[u8], decimal: u8) -> Option<f64> {
    let plain = (decimal == b'.' || !cell.contains(&b'.')).then(|| plain_number(cell));
    plain.flatten().or_else(|| dressed_number(str::from_utf8(cell).ok()?, char::from(decimal)))
}

#[inline(always)]
fn plain_number(cell: &[u8]) -> Option<f64> {
    if (1..16).contains(&cell.len()) && cell.iter().all(u8::is_ascii_digit) {
        return Some(cell.iter().fold(0_i64, |sum, byte| sum * 10 + i64::from(byte - b'0')) as f64);
    }
    str::from_utf8(cell).ok()?.parse().ok()
}

fn dressed_number(cell: &str, decimal: char) -> Option<f64> {
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Some(f64::NAN);
    }
    fn undressed(text: &str) -> &str {
        text.trim_matches(|c: char| c.is_whitespace() || CURRENCIES.contains(&c))
    }
    let cell = undressed(cell);
    let negative = cell.strip_prefix(['-', '−']).map(undressed);
    let digits = negative.unwrap_or(cell.strip_prefix('+').unwrap_or(cell));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let mut groups = whole.split(GROUP_MARKS);
    let mut plain = groups.next()?.to_owned();
    let may_lead = (1..=3).contains(&plain.len()) && !plain.starts_with('0');
    for group in groups {
        if !may_lead || group.len() != 3 || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        plain.push_str(group);
    }
    if whole.len() < digits.len() {
        plain.extend([".", fraction]);
    }
    let value: f64 = plain.parse().ok().filter(|_| !plain.starts_with(['-', '+']))?;
    Some(if negative.is_some() { -value } else { value })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_decimal_mark_reads_its_own_forms() {
        for (cell, with_point, with_comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("1.5", Some(1.5), None),
            ("1,5", None, Some(1.5)),
            ("0,125", None, Some(0.125)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("$1,234.50", Some(1234.5), None),
            ("−1 234,5", None, Some(-1234.5)),
            ("1,5E+03", None, Some(1500.0)),
            ("1.234.567", None, Some(1234567.0)),
            ("12 min", None, None),
            ("--1", None, None),
            ("$", None, None),
        ] {
            assert_eq!(parse_number(cell.as_bytes(), b'.'), with_point, "{cell}");
            assert_eq!(parse_number(cell.as_bytes(), b','), with_comma, "{cell}");
        }
        assert!(parse_number(b"NA", b'.').unwrap().is_nan());
    }

    #[test]
    fn empty_lines_count_and_comments_do_not() {
        let text =
            Text { bytes: b"1 2\n\n% x\n3\n", first_line: 1, separator: None, comments: b"%" };
        let expected =
            Lines { values: vec![1.0, 2.0, 3.0], lengths: vec![2, 0, 1], lines: vec![1, 2, 4] };
        assert_eq!(read_lines(text, &|| false), Ok(expected));
    }
}
