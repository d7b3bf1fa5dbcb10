//! Reads integer labels, many digits at a time.

use bytemuck::cast;
use wide::{i16x8, u8x16, u16x8};

use crate::dictionary::word_of;

/// An integer written in its one plain way: `007`, `+7` and `-0` are text.
#[inline(always)]
pub(crate) fn plain_integer(cell: &[u8]) -> Option<i64> {
    match cell {
        [b'1'..=b'9', ..] => magnitude(cell),
        _ => signed_or_zero(cell),
    }
}

#[inline(never)]
fn signed_or_zero(cell: &[u8]) -> Option<i64> {
    match cell {
        b"0" => Some(0),
        [b'-', b'1'..=b'9', ..] => magnitude(&cell[1..]).map(|value| -value),
        _ => None,
    }
}

#[inline(always)]
fn magnitude(digits: &[u8]) -> Option<i64> {
    let value = match (digits.len(), digits.first_chunk().zip(digits.last_chunk())) {
        (length @ 1..=8, _) => first_digits(word_of(digits), length)?,
        (length @ 9..=16, Some((&front, &back))) => {
            first_digits(u64::from_le_bytes(front), length - 8)? * 10_u64.pow(8)
                + first_digits(u64::from_le_bytes(back), 8)?
        }
        (length @ 17..=19, Some((&front, _))) => {
            first_digits(u64::from_le_bytes(front), length - 16)? * 10_u64.pow(16)
                + sixteen_digits(*digits.last_chunk()?)?
        }
        _ => return None,
    };
    value.try_into().ok()
}

/// The number in the first `count` bytes of `word`. It joins digits into twos, fours and eights.
#[inline(always)]
fn first_digits(word: u64, count: usize) -> Option<u64> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let word = (word ^ (0x30 * EACH)) << (8 * (8 - count));
    if (word.wrapping_add(0x76 * EACH) | word) & (0x80 * EACH) != 0 {
        return None;
    }
    let twos = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    Some(join_fours((twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff))
}

#[inline(always)]
fn sixteen_digits(bytes: [u8; 16]) -> Option<u64> {
    let (digits, nines) = (u8x16::new(bytes) - u8x16::splat(b'0'), u8x16::splat(9));
    if !digits.max(nines).cmp_eq(nines).all() {
        return None;
    }
    let twos: u16x8 = (cast::<_, u16x8>(digits) * u16x8::splat(10 << 8 | 1)) >> 8;
    let fours = cast::<_, i16x8>(twos).dot(i16x8::new([100, 1, 100, 1, 100, 1, 100, 1]));
    let [front, back]: [u64; 2] = cast(fours);
    Some(join_fours(front) * 10_u64.pow(8) + join_fours(back))
}

#[inline(always)]
fn join_fours(fours: u64) -> u64 {
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
