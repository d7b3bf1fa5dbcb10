//! The loops over cache lines that a table spends its time in. Amounts are in units of the scale.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::runtime::{Runtime, Width};
use crate::simd::{Line, Number, Simd, for_width, with_simd};

/// A way for one diagonal's trips: there to a site, across it, and onward.
#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    pub there: &'a [Line],
    pub delay: f64,
    /// Bytes, because a diagonal may start in the middle of a line.
    pub onward: &'a [u8],
}

#[derive(Clone, Copy)]
pub(super) struct Kernels<'a> {
    pub runtime: Runtime<'a>,
    pub width: Width,
}

macro_rules! kernel {
    ($kernels:expr, |$number:ident, $simd:ident| $body:expr) => {
        for_width!($kernels.width, |$number| with_simd!($kernels.runtime, |$simd| $body))
    };
}

type LineOf<T> = <T as Number>::Line;

impl Kernels<'_> {
    /// Lowers `lines` to `others` plus `amount`.
    pub fn relax(&self, lines: &mut [Line], others: &[Line], amount: f64) {
        if amount >= self.width.top() {
            return;
        }
        kernel!(self, |T, simd| {
            let amount = simd.splat(T::from_units(amount));
            for (line, other) in
                cast_slice_mut::<_, LineOf<T>>(lines)
                    .iter_mut()
                    .zip(cast_slice::<_, LineOf<T>>(others))
            {
                *line = simd.least::<T, _>(*line, simd.add::<T, _>(*other, amount));
            }
        })
    }

    /// As `relax` on a copy of `lines`.
    pub fn relax_into(&self, copy: &mut [Line], lines: &[Line], others: &[Line], amount: f64) {
        if amount >= self.width.top() {
            return copy.copy_from_slice(lines);
        }
        kernel!(self, |T, simd| {
            let amount = simd.splat(T::from_units(amount));
            let pairs =
                cast_slice::<_, LineOf<T>>(lines).iter().zip(cast_slice::<_, LineOf<T>>(others));
            for (copy, (line, other)) in cast_slice_mut::<_, LineOf<T>>(copy).iter_mut().zip(pairs)
            {
                *copy = simd.least::<T, _>(*line, simd.add::<T, _>(*other, amount));
            }
        })
    }

    /// Lowers `lengths` to what `way` takes.
    pub fn reroute(&self, lengths: &mut [Line], way: Way) {
        kernel!(self, |T, simd| {
            let through = through::<T>(simd, way, lengths.len());
            for (index, length) in cast_slice_mut::<_, LineOf<T>>(lengths).iter_mut().enumerate() {
                *length = simd.least::<T, _>(*length, through(index));
            }
        })
    }

    /// What `way` saves.
    pub fn saved_by(&self, lengths: &[Line], way: Way, weights: Option<&[f64]>) -> f64 {
        kernel!(self, |T, simd| {
            let (lengths, through) =
                (cast_slice::<_, LineOf<T>>(lengths), through::<T>(simd, way, lengths.len()));
            sum::<T>(
                simd,
                lengths.len(),
                weights,
                #[inline(always)]
                |index| simd.above::<T, _>(lengths[index], through(index)),
            )
        })
    }

    /// How many trips newly meet their `goals` by `way`.
    pub fn noticed_by(
        &self,
        lengths: &[Line],
        way: Way,
        goals: &[Line],
        weights: Option<&[f64]>,
    ) -> f64 {
        kernel!(self, |T, simd| {
            let (lengths, through) =
                (cast_slice::<_, LineOf<T>>(lengths), through::<T>(simd, way, lengths.len()));
            let (goals, ones) = (
                &cast_slice::<_, LineOf<T>>(goals)[..lengths.len()],
                simd.splat(T::from_units(1.0)),
            );
            sum::<T>(
                simd,
                lengths.len(),
                weights,
                #[inline(always)]
                |index| {
                    simd.above::<T, _>(
                        simd.where_at_most::<T, _>(ones, through(index), goals[index]),
                        simd.where_at_most::<T, _>(ones, lengths[index], goals[index]),
                    )
                },
            )
        })
    }

    /// How far `lowered` lies below `lengths` or, with `goals`, how many trips newly meet theirs.
    pub fn progress(
        &self,
        lengths: &[Line],
        lowered: &[Line],
        goals: Option<&[Line]>,
        weights: Option<&[f64]>,
    ) -> f64 {
        kernel!(self, |T, simd| {
            let (lengths, lowered) =
                (cast_slice::<_, LineOf<T>>(lengths), cast_slice::<_, LineOf<T>>(lowered));
            let (goals, ones) =
                (goals.map(cast_slice::<_, LineOf<T>>), simd.splat(T::from_units(1.0)));
            sum::<T>(
                simd,
                lengths.len(),
                weights,
                #[inline(always)]
                |index| match goals {
                    None => simd.above::<T, _>(lengths[index], lowered[index]),
                    Some(goals) => simd.above::<T, _>(
                        simd.where_at_most::<T, _>(ones, lowered[index], goals[index]),
                        simd.where_at_most::<T, _>(ones, lengths[index], goals[index]),
                    ),
                },
            )
        })
    }
}

#[inline(always)]
fn through<T: Number>(simd: impl Simd, way: Way, count: usize) -> impl Fn(usize) -> T::Line {
    let (there, onward): (&[T::Line], &[T::Line]) =
        (cast_slice(&way.there[..count]), cast_slice(&way.onward[..64 * count]));
    let delay = simd.splat(T::from_units(way.delay));
    #[inline(always)]
    move |index| simd.add::<T, _>(simd.add::<T, _>(there[index], delay), onward[index])
}

#[inline(always)]
fn sum<T: Number>(
    simd: impl Simd,
    count: usize,
    weights: Option<&[f64]>,
    term: impl Fn(usize) -> T::Line,
) -> f64 {
    let Some(weights) = weights else {
        return simd.total::<T, 1>(
            count,
            #[inline(always)]
            |index| [term(index)],
        );
    };
    let mut sums = [0.0; 8];
    for (index, weights) in weights.chunks_exact(T::LANES).take(count).enumerate() {
        let line = term(index);
        if T::LANES <= 16 || !simd.is_zero::<T, _>(line) {
            simd.add_products::<T>(&mut sums, line, weights);
        }
    }
    sums.iter().sum()
}
