//! One pass over a text: other threads split its pieces, and this one takes the results in order.

use std::sync::Mutex;
use std::sync::mpsc::sync_channel;
use std::thread;

use crate::grid::Grid;
use crate::rows::{Rows, Survey, Text};
use crate::{Result, Stop, poll};

const PIECE_BYTES: usize = 1 << 17;
const MOST_SPLITTERS: usize = 4;
const ITEMS_AT_ONCE: usize = 1 << 15;

/// Gives `consume` the items that `extract` makes of the cells in `columns`, whole rows at a time.
///
/// Returns `None` as soon as `extract` refuses a cell.
pub(crate) fn pass<'a, T: Copy + Default + Send>(
    text: Text<'a>,
    columns: &[usize],
    stop: Stop,
    extract: impl Fn(&'a [u8]) -> Option<T> + Sync + Copy,
    mut consume: impl FnMut(&[T]) -> Result<()>,
) -> Result<Option<Survey>> {
    let pieces = cut(text.bytes);
    let spare = Mutex::new(Vec::new()); // New buffers would cost their page faults every time.
    let split = |grid: &mut Grid, bytes: &'a [u8]| {
        let mut items = spare.lock().ok()?.pop().unwrap_or_else(Vec::new);
        if let Some(survey) = grid.split(bytes, columns, extract, &mut items) {
            return Some((items, survey, survey.rows));
        }
        let mut rows = Rows::new(Text { bytes, first_line: 0, ..text }, &|| false);
        items.clear();
        while rows.advance().ok()? {
            for &column in columns {
                items.push(extract(rows.cell(column))?);
            }
        }
        Some((items, rows.survey, rows.next_line))
    };
    let (mut survey, mut rest) = (Survey::default(), text);
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let splitters = cores.min(MOST_SPLITTERS).min(pieces.len() / 4);
    thread::scope(|scope| {
        let start = |first| {
            let (sender, receiver) = sync_channel(4);
            let mut mine = pieces.iter().skip(first).step_by(splitters);
            let mut grid = Grid::new(text);
            let work = move || mine.try_for_each(|piece| sender.send(split(&mut grid, piece)).ok());
            thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| receiver)
        };
        let receivers: Vec<_> =
            (0..splitters).map(start).collect::<Option<_>>().unwrap_or_default();
        for (piece, receiver) in pieces.iter().zip(receivers.iter().cycle()) {
            poll(stop, 0)?;
            // A piece also fails when it was cut inside quotes. The loop below finds out which.
            let Ok(Some((items, part, lines))) = receiver.recv() else { break };
            consume(&items)?;
            drop(spare.lock().map(|mut spare| spare.push(items)));
            survey.add(part, rest.first_line);
            rest.bytes = &rest.bytes[piece.len()..];
            rest.first_line += lines;
        }
        Ok(())
    })?;
    let (mut rows, mut items) = (Rows::new(rest, stop), Vec::new());
    while rows.advance()? {
        for &column in columns {
            let Some(item) = extract(rows.cell(column)) else { return Ok(None) };
            items.push(item);
        }
        if items.len() >= ITEMS_AT_ONCE {
            consume(&items)?;
            items.clear();
        }
    }
    consume(&items)?;
    survey.add(rows.survey, 0);
    Ok(Some(survey))
}

/// Pieces that end in a line feed. What follows a very long line is left out.
fn cut(mut bytes: &[u8]) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    while let Some(window) = bytes.get(..PIECE_BYTES)
        && let Some(end) = window.iter().rposition(|&byte| byte == b'\n')
    {
        pieces.push(&bytes[..=end]);
        bytes = &bytes[end + 1..];
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_agree_with_one_cursor_even_when_cut_inside_quotes() {
        for row in ["12,345\r\n# c\n", "1,\"a\nb\nc\nd\ne\nf\ng\"\n"] {
            let content = row.repeat(150_000) + "7,8,9\n";
            let bytes = content.as_bytes();
            let text = Text { bytes, first_line: 3, separator: Some(b','), comments: b"#" };
            let (mut rows, mut expected, mut found) = (Rows::new(text, &|| false), vec![], vec![]);
            while rows.advance().unwrap() {
                expected.push(rows.cell(1));
            }
            let survey = pass(text, &[1], &|| false, Some, |cells| {
                found.extend_from_slice(cells);
                Ok(())
            });
            assert_eq!(survey, Ok(Some(rows.survey)));
            assert!(found == expected);
        }
    }
}
