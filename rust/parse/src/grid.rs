//! The quick way through a table of numbers or codes: every row has the same separators, and every
//! cell is bare ASCII without spaces. Anything else is left to [`crate::rows::Rows`].

use bytemuck::cast;
use wide::{CmpEq, CmpLt, i8x16};

use crate::rows::{Survey, Text};
use crate::syntax::Syntax;

/// A workspace for splitting pieces of text that are below 4 GiB and end in a line feed.
pub(crate) struct Grid {
    syntax: Syntax,
    separator: u8,
    /// Zero, and the place after each byte that no bare cell holds.
    starts: Vec<u32>,
}

impl Grid {
    pub fn new(text: Text) -> Self {
        let syntax = Syntax::new(text.separator, text.comments);
        Self { syntax, separator: text.separator.unwrap_or(b' '), starts: Vec::new() }
    }

    /// Fills `items` with what `extract` makes of the cells in `columns`, row by row.
    ///
    /// Returns `None` if the rows are not so regular, or `extract` refuses a cell.
    #[inline(always)]
    pub fn split<'a, T: Copy + Default>(
        &mut self,
        bytes: &'a [u8],
        columns: &[usize],
        extract: impl Fn(&'a [u8]) -> Option<T>,
        items: &mut Vec<T>,
    ) -> Option<Survey> {
        let first_row = bytes.split_inclusive(|&byte| byte == b'\n').next()?;
        let enders = self.enders_of(first_row)?;
        let (stride, has_return) = (enders.len(), first_row.ends_with(b"\r\n"));
        let width = stride - usize::from(has_return);
        self.find_starts(bytes);
        let (syntax, starts) = (&self.syntax, &self.starts[..]);
        if (starts.len() - 1) % stride != 0 || columns.iter().any(|&column| column >= width) {
            return None;
        }
        let rows = (starts.len() - 1) / stride;
        items.resize(rows * columns.len(), T::default());
        // Column by column, the loops are short enough to stay in registers.
        for (column, &ender) in enders.iter().enumerate() {
            let mut cells = starts[column..].windows(2).step_by(stride).map(|pair| {
                let (&last, cell) = bytes.get(pair[0] as usize..pair[1] as usize)?.split_last()?;
                let opening = cell.first().map(|&byte| syntax.opens_plain_cell(byte));
                (last == ender && opening == (column < width).then_some(true)).then_some(cell)
            });
            let mut wanted = (0..columns.len()).filter(|&index| columns[index] == column);
            match (wanted.next(), wanted.next()) {
                (None, _) => cells.try_for_each(|cell| cell.map(drop))?,
                (Some(index), None) => {
                    for (item, cell) in items[index..].iter_mut().step_by(columns.len()).zip(cells)
                    {
                        *item = extract(cell?)?;
                    }
                }
                _ => return None,
            }
        }
        Some(Survey { rows, narrowest: (width, 0), widest: (width, 0), comments: 0 })
    }

    /// The separators and line ending of a row, if it holds nothing else but bare cells.
    fn enders_of(&mut self, row: &[u8]) -> Option<Vec<u8>> {
        self.find_starts(row);
        let enders: Vec<_> = self.starts[1..].iter().map(|&next| row[next as usize - 1]).collect();
        let ([separators @ .., b'\r', b'\n'] | [separators @ .., b'\n']) = &enders[..] else {
            return None;
        };
        let has_stray_return = enders.ends_with(b"\r\n") && !row.ends_with(b"\r\n");
        let separates = |&byte: &u8| byte != b'\r' && self.syntax.ends_cell(byte);
        (separators.iter().all(separates) && !has_stray_return).then_some(enders)
    }

    fn find_starts(&mut self, bytes: &[u8]) {
        let (blocks, rest) = bytes.as_chunks::<64>();
        let mut last = [b'a' + u8::from(self.separator == b'a'); 64];
        last[..rest.len()].copy_from_slice(rest);
        let separator = i8x16::splat(self.separator as i8);
        self.starts.clear();
        self.starts.push(0);
        for (block, first) in blocks.iter().chain([&last]).zip((1..).step_by(64)) {
            let mut marks = cast::<_, [i8x16; 4]>(*block).iter().rev().fold(0, |marks, part| {
                // With a sign, the bytes beyond ASCII are below a space too.
                let odd = part.cmp_lt(i8x16::splat(b'!' as i8)) | part.cmp_eq(separator);
                marks << 16 | u64::from(odd.move_mask() as u16)
            });
            self.starts.extend((0..marks.count_ones()).map(|_| {
                let next = first + marks.trailing_zeros();
                marks &= marks - 1;
                next
            }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::Rows;

    /// Whether the grid took `content`, which it must then read as the general cursor does.
    fn agrees(content: &[u8], separator: Option<u8>) -> bool {
        let text = Text { bytes: content, first_line: 0, separator, comments: b"%" };
        let (mut grid, mut found) = (Grid::new(text), Vec::new());
        let Some(survey) = grid.split(content, &[1, 0], Some, &mut found) else { return false };
        let (mut rows, mut expected) = (Rows::new(text, &|| false), Vec::new());
        while rows.advance().unwrap() {
            expected.extend([rows.cell(1), rows.cell(0)]);
        }
        let shown = content.escape_ascii();
        assert_eq!(
            (found, survey, survey.rows),
            (expected, rows.survey, rows.next_line),
            "{shown}"
        );
        true
    }

    #[test]
    fn agrees_with_the_cursor_or_declines_after_any_two_changes() {
        let strays: [&[u8]; 11] =
            [b"", b",", b" ", b"\t", b"\r", b"\n", b"\"", b"%", b"{", b"x", "\u{a0}".as_bytes()];
        let changed = |content: &[u8]| {
            let places = (0..content.len() - 1).flat_map(|at| [(at, at), (at, at + 1)]);
            let changes = places.flat_map(|place| strays.map(|stray| (place, stray)));
            changes
                .map(|((start, end), stray)| [&content[..start], stray, &content[end..]].concat())
                .collect::<Vec<_>>()
        };
        for (content, separator) in [
            ("a,b,c\nd,ee,f\n", Some(b',')),
            ("a,b\r\nc,d\r\n", Some(b',')),
            ("1 2\t7\n3 4\t8\n", None),
        ] {
            assert!(agrees(content.repeat(9).as_bytes(), separator));
            for twice in changed(content.as_bytes()).iter().flat_map(|once| changed(once)) {
                agrees(&twice, separator);
            }
        }
    }
}
