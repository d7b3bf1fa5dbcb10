//! Chooses the number type of distances, and the unit that makes them whole numbers.

use super::number::Number;
use crate::error::Result;
use crate::graph::Direction;
use crate::job::Job;
use crate::problem::Problem;

/// A number type, narrowest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    U8,
    U16,
    U32,
    F64,
}

/// How true to the delays the distances must be.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Precision {
    Exact,
    /// Delays may be rounded to multiples of at most this. Sums of them are still exact.
    Within(f64),
}

/// The meaning of a [`Number`]: it counts `unit`s.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    pub width: Width,
    pub unit: f64,
    pub is_rounded: bool,
    /// The largest distance that one more hop cannot push to infinity, if searches must check.
    pub ceiling: Option<f64>,
}

/// Rounding only pays on networks with at least this many nodes.
const ROUNDING_NODES: usize = 2_001;

impl Scale {
    pub const REAL: Self = Self { width: Width::F64, unit: 1.0, is_rounded: false, ceiling: None };

    #[inline(always)]
    pub fn number<T: Number>(&self, delay: f64) -> T {
        if delay == 0.0 { T::ZERO } else { T::from_units(delay / self.unit) }
    }

    /// The scales worth trying, narrowest first. The last always fits.
    pub fn ladder(job: &Job, precision: Precision) -> Result<Vec<Self>> {
        let problem = job.problem;
        let (exact_unit, Extent { span, hop }) = (common_unit(problem), Extent::new(job)?);
        let is_proof = problem.reaches_component();
        let may_round = problem.num_nodes() >= ROUNDING_NODES || job.forced.large;
        let scale = |(width, top): (Width, f64)| {
            // The span is loose, so a type that holds a third of it often holds the truth.
            let fits = |unit: f64| (span / 3.0 + hop) / unit < top;
            let rounded_unit = (span * if is_proof { 1.05 } else { 3.0 } + 2.0 * hop) / top;
            let (unit, is_rounded) = match (exact_unit.filter(|&unit| fits(unit)), precision) {
                (Some(unit), _) => (unit, false),
                (None, Precision::Within(most)) if may_round && rounded_unit <= most => {
                    (rounded_unit, true)
                }
                _ => return None,
            };
            let ceiling = top - 1.0 - (hop / unit).ceil();
            let is_sure = is_proof && !is_rounded && span / unit <= ceiling;
            Some(Self { width, unit, is_rounded, ceiling: (!is_sure).then_some(ceiling) })
        };
        let tops = [(Width::U8, 255.0), (Width::U16, 65_535.0), (Width::U32, 4_294_967_295.0)];
        let allowed = tops.into_iter().filter(|top| Some(top.0) >= job.forced.width);
        Ok(allowed.filter_map(scale).chain([Self::REAL]).collect())
    }
}

/// Evaluates the body with `$number` as each type of the ladder in turn, until one fits.
macro_rules! with_number {
    ($job:expr, $precision:expr, |$number:ident, $scale:ident| $body:expr) => {{
        let mut outcome = Err($crate::error::Error::TooNarrow);
        for $scale in $crate::search::Scale::ladder($job, $precision)? {
            outcome = match $scale.width {
                $crate::search::Width::U8 => {
                    type $number = u8;
                    $body
                }
                $crate::search::Width::U16 => {
                    type $number = u16;
                    $body
                }
                $crate::search::Width::U32 => {
                    type $number = u32;
                    $body
                }
                $crate::search::Width::F64 => {
                    type $number = f64;
                    $body
                }
            };
            if !matches!(outcome, Err($crate::error::Error::TooNarrow)) {
                break;
            }
        }
        outcome
    }};
}
pub(crate) use with_number;

struct Extent {
    /// Twice the deepest path of the breadth-first forest. Without direction or zones, no
    /// distance is longer; with them it is a guess.
    span: f64,
    /// The most that one hop adds.
    hop: f64,
}

impl Extent {
    fn new(job: &Job) -> Result<Self> {
        let Problem { graph, delays, .. } = job.problem;
        let layout = graph.layout();
        let mut depth = vec![0.0; graph.num_nodes()];
        let mut deepest: f64 = 0.0;
        for (turn, &node) in layout.order.iter().enumerate() {
            job.control.poll(turn)?;
            let parent = layout.parent[node as usize];
            if parent == node {
                continue;
            }
            let link = |direction| graph.along(direction).link(node, parent);
            let link = match graph.link_delays() {
                [] => None,
                _ => link(Direction::Forward).or_else(|| link(Direction::Backward)),
            };
            let here = depth[parent as usize] + delays[parent as usize] + link.unwrap_or(0.0);
            depth[node as usize] = here;
            deepest = deepest.max(here);
        }
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, &value| value.max(most));
        Ok(Self { span: 2.0 * deepest, hop: largest(delays) + largest(graph.link_delays()) })
    }
}

/// The largest unit of which every amount is a whole multiple, among decimals and the least amount.
fn common_unit(problem: &Problem) -> Option<f64> {
    let least = problem.amounts().filter(|&amount| amount > 0.0).reduce(f64::min).unwrap_or(1.0);
    let multiples = |count: &dyn Fn(f64) -> f64| {
        problem.amounts().try_fold(0u64, |mut divisor, amount| {
            let exact = count(amount);
            let mut whole = (exact + 0.5) as u64;
            if exact > 1e12 || (exact - whole as f64).abs() > exact * 4.0 * f64::EPSILON {
                return None;
            }
            while whole != 0 && divisor != 1 {
                (divisor, whole) = (whole, divisor % whole);
            }
            Some(divisor)
        })
    };
    let decimal = |power: f64| Some(multiples(&|amount| amount * power)?.max(1) as f64 / power);
    let powers = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
    powers
        .into_iter()
        .find_map(decimal)
        .or_else(|| multiples(&|amount| amount / least).map(|_| least))
}

/// About the median of the positive ones among `count` values, or 0 if there are none.
pub(crate) fn typical(values: impl Iterator<Item = f64>, count: usize) -> f64 {
    let mut sample: Vec<f64> =
        values.filter(|&value| value > 0.0).step_by(count / 4096 + 1).collect();
    sample.sort_unstable_by(f64::total_cmp);
    sample.get(sample.len() / 2).copied().unwrap_or(0.0)
}
