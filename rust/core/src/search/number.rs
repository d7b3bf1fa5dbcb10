//! The number types of distances, and cache lines of them.
//!
//! Loops over a line have a fixed length and no branches, so the compiler turns them into SIMD.
//! [`simd`] compiles its body once for each instruction set and picks one at run time. Float sums
//! keep their lanes on every instruction set, so results agree to the last bit.

use bytemuck::Pod;

/// Float distances within this share of each other are equal: they differ by rounding alone.
pub(crate) const ROUNDING: f64 = 1e-13;

/// A distance in units of a [`super::Scale`]. Sums stick at `INFINITY` and never wrap.
pub(crate) trait Number: Pod + PartialOrd + Send + Sync + std::fmt::Debug {
    /// One cache line of these.
    type Line: Lanes<Self>;
    /// Holds the sum of 128 lines.
    type Sums: Copy + Default;
    const LANES: usize = 64 / size_of::<Self>();
    const ZERO: Self;
    const INFINITY: Self;

    fn from_units(units: f64) -> Self;
    /// Only meaningful below `INFINITY`.
    fn units(self) -> f64;
    fn plus(self, other: Self) -> Self;
    /// How far `other` is below `self`, or zero.
    fn above(self, other: Self) -> Self;
    fn accumulate(sums: &mut Self::Sums, line: Self::Line);
    fn total(sums: Self::Sums) -> f64;
    /// An integer that sorts as the number does.
    fn key(self) -> u64;

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[inline(always)]
    fn is_finite(self) -> bool {
        self < Self::INFINITY
    }

    /// The value, with zero in place of infinity.
    #[inline(always)]
    fn or_zero(self) -> Self {
        if self.is_finite() { self } else { Self::ZERO }
    }
}

macro_rules! whole_number {
    ($type:ty, $wide:ty, $total:ty) => {
        impl Number for $type {
            type Line = [$type; 64 / size_of::<$type>()];
            type Sums = [$wide; 64 / size_of::<$wide>()];
            const ZERO: Self = 0;
            const INFINITY: Self = <$type>::MAX;

            #[inline(always)]
            fn from_units(units: f64) -> Self {
                (units + 0.5) as Self
            }
            #[inline(always)]
            fn units(self) -> f64 {
                f64::from(self)
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
            #[inline(always)]
            fn above(self, other: Self) -> Self {
                self.saturating_sub(other)
            }
            #[inline(always)]
            fn accumulate(sums: &mut Self::Sums, line: Self::Line) {
                // Reading two lanes as one wide number widens them without any shuffle.
                let pairs: Self::Sums = bytemuck::cast(line);
                for (sum, pair) in sums.iter_mut().zip(pairs) {
                    *sum += (pair & <$wide>::from(<$type>::MAX)) + (pair >> <$type>::BITS);
                }
            }
            #[inline(always)]
            fn total(sums: Self::Sums) -> f64 {
                sums.iter().map(|&sum| <$total>::from(sum)).sum::<$total>() as f64
            }
            #[inline(always)]
            fn key(self) -> u64 {
                self.into()
            }
        }
    };
}

whole_number!(u8, u16, u32);
whole_number!(u16, u32, u32);
whole_number!(u32, u64, u64);

impl Number for f64 {
    type Line = [f64; 8];
    type Sums = [f64; 8];
    const ZERO: Self = 0.0;
    const INFINITY: Self = f64::INFINITY;

    #[inline(always)]
    fn from_units(units: f64) -> Self {
        units.abs()
    }
    #[inline(always)]
    fn units(self) -> f64 {
        self
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn above(self, other: Self) -> Self {
        if self * (1.0 - ROUNDING) > other { self - other } else { 0.0 }
    }
    #[inline(always)]
    fn accumulate(sums: &mut [f64; 8], line: [f64; 8]) {
        *sums = sums.zip(line, f64::plus);
    }
    #[inline(always)]
    fn total(sums: [f64; 8]) -> f64 {
        sums.iter().sum()
    }
    #[inline(always)]
    fn key(self) -> u64 {
        self.to_bits()
    }
}

/// A fixed number of distances that are worked on together.
pub(crate) trait Lanes<T: Number>: Pod + Send + Sync + AsRef<[T]> + AsMut<[T]> {
    fn splat(value: T) -> Self;

    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        for (mine, theirs) in self.as_mut().iter_mut().zip(other.as_ref()) {
            *mine = combine(*mine, *theirs);
        }
        self
    }

    #[inline(always)]
    fn plus(self, value: T) -> Self {
        self.zip(Self::splat(value), T::plus)
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.zip(other, T::least)
    }

    #[inline(always)]
    fn above(self, other: Self) -> Self {
        self.zip(other, T::above)
    }

    #[inline(always)]
    fn minimum(&self) -> T {
        self.as_ref().iter().fold(T::INFINITY, |least, &value| least.least(value))
    }

    /// The sum of each lane times its weight. Needs a multiple of eight lanes.
    #[inline(always)]
    fn dot(&self, weights: &[f64]) -> f64 {
        let (values, mut sums) = (self.as_ref(), [0.0; 8]);
        for (values, weights) in values.chunks_exact(8).zip(weights[..values.len()].chunks_exact(8))
        {
            for lane in 0..8 {
                sums[lane] += values[lane].units() * weights[lane];
            }
        }
        sums.iter().sum()
    }

    #[inline(always)]
    fn differs(&self, other: &Self) -> bool {
        if size_of::<Self>() != 64 {
            return self.as_ref() != other.as_ref();
        }
        let [mine, theirs]: [[u64; 8]; 2] = [bytemuck::cast(*self), bytemuck::cast(*other)];
        mine.iter().zip(theirs).fold(0, |bits, (mine, theirs)| bits | (mine ^ theirs)) != 0
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        !self.differs(&Self::splat(T::ZERO))
    }
}

impl<T: Number, const WIDTH: usize> Lanes<T> for [T; WIDTH] {
    #[inline(always)]
    fn splat(value: T) -> Self {
        [value; WIDTH]
    }
}

/// Runs the body with the best instruction set that this CPU has, unless the job forbids it.
/// Only what is inlined into the body gains, so its helpers are `#[inline(always)]`.
macro_rules! simd {
    ($job:expr, $body:expr) => {
        $crate::search::dispatch(
            $job.forced.portable,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use simd;

/// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined.
#[inline(always)]
pub(crate) fn dispatch<R>(is_portable: bool, body: impl FnOnce() -> R) -> R {
    if is_portable { pulp::Arch::Scalar } else { pulp::Arch::new() }.dispatch(body)
}
