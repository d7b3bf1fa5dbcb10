//! Every size and threshold of `auto`. Work is in the nominal nanoseconds of `eval::Survey`.

use std::ops::Range;

use crate::select::Effort;
use crate::task::Objective;

/// Up to this many nodes, the plan is checked against exact greedy, and may be proved.
pub(super) const EXACT_NODES: usize = 2_000;
/// The same holds on any network for demand with up to this many origins and destinations.
pub(super) const EXACT_ENDS: usize = 128;
/// With projects, scenarios or another objective, sites times trips must also stay below this.
pub(super) const EXACT_WORK: f64 = 5e8;
/// Up to so many of the stages' plans are then scored on every trip.
pub(super) const JUDGED_RIVALS: usize = 5;
/// That is also done on a larger network, if `exact_work` is below this.
pub(super) const JUDGING_WORK: f64 = 0.35;
/// Elsewhere a run-off decides among many like valleys. Its rounds: the most that each takes, as a share of
/// the plans, and the origins that it samples for each.
pub(super) const RUN_OFF: [(f64, usize); 3] = [(1.0, 256), (0.25, 768), (0.0, 2_048)];
/// The least plans that make it worth holding, and the most.
pub(super) const RUN_OFF_RIVALS: (usize, usize) = (10, 12);
/// A plan leaves it once it trails by this, over the root of the origins so far.
pub(super) const RUN_OFF_NOISE: f64 = 0.8;
/// It may take this share of a small network's most work.
pub(super) const RUN_OFF_SHARE: f64 = 1.0 / 6.0;
/// A plan of so many picks takes twice as long to score as a plan of none.
pub(super) const DOUBLING_PICKS: f64 = 16.0;
/// The most memory that goes into proving a small plan best.
pub(super) const PROOF_BYTES: usize = 100_000_000;
/// Beyond this many digits in "plans times trips", no proof has been seen to end.
pub(crate) const DIGITS_IN_REACH: f64 = 17.0;
/// There a relaxation bounds the plans, in at most so many steps and this share of the time left.
pub(super) const RELAXATION_STEPS: usize = 300;
pub(super) const RELAXATION_TIME: f64 = 0.75;
/// If setting it up takes more than this share of its time, too few steps would follow to be of use.
pub(super) const RELAXATION_SETUP: f64 = 0.06;
/// Its first and its last step, as shares of a node's cut.
pub(super) const RELAXATION_RATES: (f64, f64) = (1.5, 0.04);
/// The most that the cubes of the components' sizes add up to, if each is to be solved exactly.
pub(super) const COMPONENTS_WORK: f64 = 1e11;

/// Each stage's sample is this many times the last.
pub(super) const GROWTH: f64 = 4.0;
/// A table's sites, and its cache lines. The second holds unless a plan needs more.
pub(super) const MOST_SITES: usize = 4_096;
pub(super) const MOST_LINES: usize = 1 << 19;

/// Sites are searched from in rounds of so many. A last round with less than this share is left out.
pub(super) const ROUND: (usize, f64) = (128, 0.25);
/// A pick has up to this many partners.
pub(super) const PARTNERS: usize = 12;
/// A row of partners is half as likely to matter for each pick in it that has this share of the ranking before
/// it. Each pick has the second price in any case, and a row from a leader outside the plans starts at the third.
pub(super) const ROW_PRICES: (f64, f64, f64) = (0.04, 0.3, 1.5);
/// A pick may belong in the best plan if it gains this share of what the plan's last one would alone.
pub(super) const NEAR: f64 = 0.2;
/// Within this share, a sample may well have two valleys in the wrong order.
pub(super) const CLOSE: f64 = 0.02;
/// Among many like valleys so may it within this, over the root of the trips' worth that the plan saves.
pub(super) const NOISE: f64 = 1.3;
/// A judge hears the plans that trail by up to this many times as much.
pub(super) const HEARD_NOISE: f64 = 2.0;

/// The width of the beam that proposes backbones, times the picks of a plan.
pub(super) const BEAM_STATES: usize = 12_000;
/// The ways to grow that it tries for each.
pub(super) const ADDITIONS: usize = 6;
/// A proposal shares at most this share of its picks with a better one.
pub(super) const OVERLAP: f64 = 0.8;
/// So many stages judge the proposals.
pub(super) const PROPOSING_STAGES: usize = 3;
/// A plan with more picks than this is annealed no longer.
const ANNEALED_PICKS: usize = 50;

/// The share of the allowance that goes into each screen.
pub(super) const SCREEN_SHARE: f64 = 1.0 / 48.0;
/// The share of the usual work that goes into searching from partners. On a deep network the picks along
/// a route look alike, and a screen finds them all.
pub(super) const PARTNERS_SHARE: f64 = 1.0 / 4.0;
pub(super) const DEEP_PARTNERS_SHARE: f64 = 1.0 / 32.0;
/// A stage that takes this share of a small network's most work is too dear to repeat without cause.
pub(super) const DEAR_SHARE: f64 = 1.0 / 16.0;
/// And this share goes into partners even without cause, where it buys many.
pub(super) const CHEAP_SHARE: f64 = 1.0 / 256.0;

pub(super) struct Tuning {
    /// All stages together may take `work.0` for each node and arc. Small networks get `work.1` instead,
    /// up to `work.2` in all if their answer stays in doubt.
    pub work: (f64, f64, f64),
    /// The independent trips of the first sample.
    pub first_trips: usize,
    /// The share of the allowance that may go into it.
    pub first_share: f64,
    /// With so many trips for each pick, one stage may be enough.
    pub trips_per_pick: usize,
    /// The first pool holds this many picks, and three more for each of the plan's.
    pub pool: usize,
    /// The memory up to which partners may fill a table: on a small network, and on a large one.
    pub table: (usize, usize),
    /// The least and most restarts in a stage.
    pub starts: (usize, usize),
    /// A factor on those, on their work, and on the picks that a stage hands on.
    pub breadth: usize,
    /// The most backbones that are proposed by their pull.
    pub proposals: usize,
    /// The stages that anneal backbones. The first sample is mostly too small to be worth it.
    pub annealing_stages: Range<usize>,
    /// The plans that are improved, and handed to the next stage.
    pub finalists: usize,
    pub patience: usize,
    /// The answer is clear once a larger sample and a new pool gain less than this share.
    pub clear: f64,
    /// Whether a close race between valleys calls for another stage, or a judge.
    pub heeds_rivals: bool,
    /// A proof is tried below this many digits in "plans times trips", for so many cache lines.
    pub proof_digits: f64,
    pub proof_work: usize,
}

impl Tuning {
    #[rustfmt::skip]
    pub fn of(effort: Effort) -> Self {
        match effort {
            Effort::Quick => Self {
                work: (300.0, 8e3, 3e9), first_trips: 2_048, trips_per_pick: 100, pool: 64,
                starts: (8, 8), breadth: 1, proposals: 8, annealing_stages: 0..2, finalists: 2, patience: 1,
                table: (64 << 20, 64 << 20),
                first_share: 1.0 / 64.0, clear: 0.10, heeds_rivals: false,
                proof_digits: 0.0, proof_work: 0,
            },
            Effort::Normal => Self {
                work: (1500.0, 1e5, 16e9), first_trips: 4_096, trips_per_pick: 400, pool: 96,
                starts: (32, 200), breadth: 1, proposals: 24, annealing_stages: 1..3, finalists: 8, patience: 2,
                table: (64 << 20, 256 << 20),
                first_share: 1.0 / 64.0, clear: 0.01, heeds_rivals: true,
                proof_digits: 12.0, proof_work: 50_000_000,
            },
            Effort::Thorough => Self {
                work: (15e3, 1e6, 160e9), first_trips: 16_384, trips_per_pick: 6_400, pool: 480,
                starts: (96, 480), breadth: 1, proposals: 48, annealing_stages: 1..2, finalists: 16, patience: 5,
                table: (128 << 20, 1 << 30),
                first_share: 1.0 / 64.0, clear: 0.001, heeds_rivals: true,
                proof_digits: 15.0, proof_work: 10_000_000_000,
            },
        }
    }

    /// For noticeable gains, single gains say little about where a plan should start. Few trips notice a
    /// plan, so each source must serve more of them, and a search gains more on the last by luck alone.
    pub fn for_objective(self, objective: Objective) -> Self {
        let Objective::Noticeable(_) = objective else { return self };
        Self { breadth: 3, first_share: self.first_share / 2.0, clear: 5.0 * self.clear, ..self }
    }

    pub fn table_bytes(&self, nodes: usize) -> usize {
        const LARGE_NODES: usize = 64_000;
        (self.table.1 / LARGE_NODES * nodes.min(LARGE_NODES)).max(self.table.0)
    }

    /// What a stage may spend on its restarts and refills, however cheap its sample was.
    pub fn searching(&self, allowance: f64, picks: usize) -> f64 {
        (allowance / 6.0).min(self.work.2 / 32.0 * (picks as f64 / 10.0).max(1.0))
    }

    /// What a stage may spend on annealing, beside the allowance. Up to a point, a larger plan needs far more.
    pub fn annealing(&self, allowance: f64, picks: usize) -> f64 {
        let picks = picks.min(ANNEALED_PICKS);
        self.searching(allowance, picks) * picks as f64 / 10.0
    }

    /// For a network of `size` nodes and arcs, and a plan of about `picks`: the usual work, and the most.
    pub fn allowances(&self, size: usize, picks: usize) -> (f64, f64) {
        const LEAST_SIZE: usize = 4_000;
        let (size, factor) =
            (size.max(LEAST_SIZE) as f64, (picks as f64 / 10.0).max(1.0).powf(0.7));
        let most = (self.work.0 * size).max((self.work.1 * size).min(self.work.2));
        let usual = (self.work.0 * size / 4.0).max(self.work.2 / 8.0).min(most);
        (factor * usual, factor * most)
    }
}
