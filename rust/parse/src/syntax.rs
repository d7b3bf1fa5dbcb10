//! Which bytes end a cell, and which can stand at the edge of a cell that needs no trimming.

use wide::u8x16;

/// Tables for one separator and set of comment marks.
pub(crate) struct Syntax {
    ends_cell: [bool; 256],
    enders: [u8x16; 4],
    opens_plain_cell: [bool; 256],
}

impl Syntax {
    /// Without a `separator`, spaces and tabs end a cell.
    pub fn new(separator: Option<u8>, comments: &[u8]) -> Self {
        let [first, second] = separator.map_or(*b" \t", |separator| [separator; 2]);
        let enders = [first, second, b'\r', b'\n'];
        let ends_cell = std::array::from_fn(|byte| enders.contains(&(byte as u8)));
        // A no-break space starts with 0xc2.
        let is_special = |byte: u8| b"\"{#\xc2".contains(&byte) || comments.contains(&byte);
        let opens_plain_cell = std::array::from_fn(|byte| {
            byte > usize::from(b' ') && !is_special(byte as u8) && !ends_cell[byte]
        });
        Self { ends_cell, enders: enders.map(u8x16::splat), opens_plain_cell }
    }

    #[inline(always)]
    pub fn ends_cell(&self, byte: u8) -> bool {
        self.ends_cell[usize::from(byte)]
    }

    #[inline(always)]
    pub fn opens_plain_cell(&self, byte: u8) -> bool {
        self.opens_plain_cell[usize::from(byte)]
    }

    /// A no-break space ends with 0xa0.
    #[inline(always)]
    pub fn closes_plain_cell(&self, byte: u8) -> bool {
        (byte > b' ') & (byte != 0xa0)
    }

    /// A bit for each of the first 64 bytes that ends a cell. So does every place past the end.
    #[inline(always)]
    pub fn marks(&self, bytes: &[u8]) -> u64 {
        let Some(block) = bytes.first_chunk::<64>() else {
            let is_end = |&at: &usize| bytes.get(at).is_none_or(|&byte| self.ends_cell(byte));
            return (0..64).filter(is_end).map(|at| 1 << at).sum();
        };
        block.as_chunks().0.iter().rev().fold(0, |marks, &sixteen| {
            let [a, b, c, d] = self.enders.map(|ender| u8x16::new(sixteen).cmp_eq(ender));
            marks << 16 | u64::from((a | b | c | d).move_mask() as u16)
        })
    }
}
