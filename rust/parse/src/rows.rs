//! Splits text into rows of trimmed cells.

use std::borrow::Cow;

use crate::syntax::Syntax;
use crate::{Error, Result, Stop, poll};

const LONGEST_LINE: usize = 64 << 20;
const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

/// A stretch of text, and how it is laid out.
#[derive(Debug, Clone, Copy)]
pub struct Text<'a> {
    /// UTF-8, with any line ending.
    pub bytes: &'a [u8],
    /// The number of the first line, for messages.
    pub first_line: usize,
    /// `None` splits on runs of spaces and tabs.
    pub separator: Option<u8>,
    /// A line that starts with one of these is skipped.
    pub comments: &'a [u8],
}

/// What a pass saw of the rows' shape.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Survey {
    /// The rows that hold something.
    pub rows: usize,
    /// The fewest cells in a row, and the first line with so few.
    pub narrowest: (usize, usize),
    /// The most cells in a row, and the first line with so many.
    pub widest: (usize, usize),
    /// The comment lines that were skipped.
    pub comments: usize,
}

impl Survey {
    /// Adds a later part of the text, whose lines were counted from `first_line`.
    pub(crate) fn add(&mut self, part: Self, first_line: usize) {
        if part.rows > 0 && (self.rows == 0 || part.narrowest.0 < self.narrowest.0) {
            self.narrowest = (part.narrowest.0, part.narrowest.1 + first_line);
        }
        if part.widest.0 > self.widest.0 {
            self.widest = (part.widest.0, part.widest.1 + first_line);
        }
        self.rows += part.rows;
        self.comments += part.comments;
    }
}

/// A row of a sample.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    /// The offset of its first byte.
    pub start: usize,
    /// Its line.
    pub line: usize,
    /// Its cells, without the empty ones at the end.
    pub cells: Vec<String>,
}

/// Up to `count` rows, after `skip` of them. It ends early once `most_bytes` have been taken.
pub fn read_rows(
    text: Text,
    skip: usize,
    count: usize,
    most_bytes: usize,
    stop: Stop,
) -> Result<Vec<Row>> {
    let (mut rows, mut found) = (Rows::new(text, stop), Vec::<Row>::new());
    while found.len() < count && rows.advance()? {
        if rows.survey.rows > skip {
            let cells = rows.cells.iter().map(|cell| unescape(cell).into_owned()).collect();
            found.push(Row { start: rows.start, line: rows.line, cells });
            if rows.at - found[0].start > most_bytes {
                break;
            }
        }
    }
    Ok(found)
}

/// A cell as text, its doubled quotes made single.
pub(crate) fn unescape(cell: &[u8]) -> Cow<'_, str> {
    let text = str::from_utf8(cell).map_or_else(|_| String::from_utf8_lossy(cell), Cow::from);
    if cell.contains(&b'"') { text.replace("\"\"", "\"").into() } else { text }
}

/// A cursor over the rows of a text.
pub(crate) struct Rows<'a, 's> {
    text: Text<'a>,
    stop: Stop<'s>,
    syntax: Syntax,
    /// A block of 64 bytes, and a bit for each of them that ends a cell.
    marks: (usize, u64),
    at: usize,
    pub next_line: usize,
    start: usize,
    pub line: usize,
    pub cells: Vec<&'a [u8]>,
    pub survey: Survey,
}

impl<'a, 's> Rows<'a, 's> {
    pub fn new(text: Text<'a>, stop: Stop<'s>) -> Self {
        let (line, cells, survey) = (text.first_line, Vec::new(), Survey::default());
        Self {
            text,
            stop,
            syntax: Syntax::new(text.separator, text.comments),
            marks: (usize::MAX, 0),
            at: 0,
            next_line: line,
            start: 0,
            line,
            cells,
            survey,
        }
    }

    /// Moves to the next row that holds something. `false` at the end.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        while self.advance_line()? {
            let (width, survey) = (self.cells.len(), &mut self.survey);
            if width > 0 {
                if width < survey.narrowest.0 || survey.rows == 0 {
                    survey.narrowest = (width, self.line);
                }
                if width > survey.widest.0 {
                    survey.widest = (width, self.line);
                }
                survey.rows += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next line that is no comment, even an empty one. `false` at the end.
    #[inline(always)]
    pub fn advance_line(&mut self) -> Result<bool> {
        let bytes = self.text.bytes;
        self.cells.clear();
        while self.at < bytes.len() {
            poll(self.stop, self.next_line)?;
            (self.start, self.line) = (self.at, self.next_line);
            if let Some(next) = self.split_plain() {
                (self.at, self.next_line) = (next, self.next_line + 1);
                return Ok(true);
            }
            self.cells.clear();
            let at = self.after_blanks(self.at);
            let is_comment = self.text.comments.iter().any(|mark| bytes.get(at) == Some(mark));
            let end = if is_comment { self.end_of_line(at) } else { self.split(at)? };
            self.at = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            self.next_line += 1;
            if !is_comment {
                return Ok(true);
            }
            self.survey.comments += 1;
        }
        Ok(false)
    }

    /// The cell in `column`, empty if the row is shorter.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> &'a [u8] {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub fn fault(&self, cause: impl Into<String>) -> Error {
        Error::Input { line: self.line, cause: cause.into() }
    }

    /// The quick way through a row with nothing to trim, unquote or skip. Returns the next start.
    #[inline(always)]
    fn split_plain(&mut self) -> Option<usize> {
        let (bytes, mut at) = (self.text.bytes, self.at);
        while self.syntax.opens_plain_cell(*bytes.get(at)?) {
            let end = self.end_of_cell(at);
            if !self.syntax.closes_plain_cell(bytes[end - 1]) || end - self.start > LONGEST_LINE {
                return None;
            }
            self.cells.push(&bytes[at..end]);
            at = end + 1;
            match *bytes.get(end)? {
                b'\n' => return Some(at),
                b'\r' => return Some(at + usize::from(bytes.get(at) == Some(&b'\n'))),
                _ => {}
            }
        }
        None
    }

    /// The first separator or line ending from `at`. They are marked 64 bytes at a time.
    #[inline(always)]
    fn end_of_cell(&mut self, mut at: usize) -> usize {
        loop {
            if at / 64 != self.marks.0 {
                self.marks = (at / 64, self.syntax.marks(&self.text.bytes[at / 64 * 64..]));
            }
            match self.marks.1 >> (at % 64) {
                0 => at = (at | 63) + 1,
                later => return at + later.trailing_zeros() as usize,
            }
        }
    }

    /// Fills `cells` from `at`, and returns where the row ends.
    fn split(&mut self, mut at: usize) -> Result<usize> {
        let bytes = self.text.bytes;
        let spaced = self.text.separator.is_none();
        loop {
            let special = match bytes.get(at) {
                Some(b'"') => self.quoted(at)?,
                Some(b'{') if spaced => self.braced(at),
                Some(b'#') if spaced && self.opens_remark(at) => {
                    Some((&[][..], self.end_of_line(at)))
                }
                _ => None,
            };
            let (cell, end) = special.unwrap_or_else(|| {
                let end = self.end_of_cell(at);
                (&bytes[at..end], end)
            });
            self.cells.push(trim(cell));
            if end - self.start > LONGEST_LINE {
                return Err(self.fault("longer than the limit of 64 MiB for one line"));
            }
            if matches!(bytes.get(end), None | Some(b'\n' | b'\r')) {
                while self.cells.pop_if(|cell| cell.is_empty()).is_some() {}
                return Ok(end);
            }
            at = self.after_blanks(end + 1);
        }
    }

    /// The inside of a quoted cell and where the cell ends, or `None` if the quote is only text.
    fn quoted(&mut self, open: usize) -> Result<Option<(&'a [u8], usize)>> {
        let bytes = self.text.bytes;
        let mut close = open + 1;
        loop {
            let Some(offset) = bytes[close..].iter().position(|&byte| byte == b'"') else {
                return Err(self.fault("a quote is opened and never closed"));
            };
            close += offset;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let end = self.text.separator.map_or(close + 1, |_| self.after_blanks(close + 1));
        if !self.is_end_of_cell(end) {
            return Ok(None);
        }
        let inside = &bytes[open + 1..close];
        self.next_line += inside.iter().filter(|&&byte| byte == b'\n').count();
        Ok(Some((inside, end)))
    }

    /// NetworkX ends a link's line with a dictionary, spaces and all.
    #[cold]
    fn braced(&self, open: usize) -> Option<(&'a [u8], usize)> {
        if self.cells.len() != 2 {
            return None;
        }
        let end = self.end_of_line(open);
        let rest = self.text.bytes[open..end].trim_ascii_end();
        rest.ends_with(b"}").then_some((rest, end))
    }

    #[cold]
    fn opens_remark(&self, at: usize) -> bool {
        self.cells.len() >= 2 && self.text.comments.contains(&self.text.bytes[at])
    }

    #[inline(always)]
    fn is_end_of_cell(&self, at: usize) -> bool {
        self.text.bytes.get(at).is_none_or(|&byte| self.syntax.ends_cell(byte))
    }

    #[inline(always)]
    fn after_blanks(&self, mut at: usize) -> usize {
        while let Some(&blank @ (b' ' | b'\t')) = self.text.bytes.get(at)
            && Some(blank) != self.text.separator
        {
            at += 1;
        }
        at
    }

    fn end_of_line(&self, at: usize) -> usize {
        let rest = &self.text.bytes[at..];
        at + rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len())
    }
}

#[inline(always)]
pub(crate) fn trim(mut cell: &[u8]) -> &[u8] {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    while !(is_plain(cell.first()) && is_plain(cell.last())) {
        let before = cell.len();
        cell = cell.trim_ascii();
        cell = cell.strip_prefix(NO_BREAK_SPACE).unwrap_or(cell);
        cell = cell.strip_suffix(NO_BREAK_SPACE).unwrap_or(cell);
        if cell.len() == before {
            break;
        }
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str, separator: Option<u8>) -> Result<Vec<(usize, Vec<String>)>> {
        let text = Text { bytes: text.as_bytes(), first_line: 1, separator, comments: b"#" };
        let rows = read_rows(text, 0, usize::MAX, usize::MAX, &|| false)?;
        Ok(rows.into_iter().map(|row| (row.line, row.cells)).collect())
    }

    fn row(line: usize, cells: &[&str]) -> (usize, Vec<String>) {
        (line, cells.iter().map(ToString::to_string).collect())
    }

    #[test]
    fn quotes_padding_and_line_endings() {
        let rows =
            split("a , \"b,\"\"c\"\"\" ,,\r\n,,\r# no\n\"x\ny\",C#\n\"Big\" A,z", Some(b','));
        let expected =
            [row(1, &["a", "b,\"c\""]), row(4, &["x\ny", "C#"]), row(6, &["\"Big\" A", "z"])];
        assert_eq!(rows.unwrap(), expected);
    }

    #[test]
    fn spaces_keep_dictionaries_whole_and_drop_remarks() {
        let rows = split("  1 \t2 {'w': 3}\n3 4 # old\n", None);
        assert_eq!(rows.unwrap(), [row(1, &["1", "2", "{'w': 3}"]), row(2, &["3", "4"])]);
    }

    #[test]
    fn an_open_quote_names_its_line() {
        assert!(matches!(split("a,b\n\"c,d\n", Some(b',')), Err(Error::Input { line: 2, .. })));
    }
}
