//! Turns each scenario's table of trips into the one figure that a task raises.

use super::trips::{Figures, FreeNodes, MILESTONES, TripTable};
use super::{Branching, Evaluator};
use crate::model::{Offer, Pick};
use crate::runtime::Result;
use crate::task::{Objective, Task};

/// Where no pick raises a share, the one that lowers the total most goes first.
const LAST_RESORT: f64 = 1e-30;

/// Among plans that reach the same share, the lower total is better.
const TIE_BREAK: f64 = 1e-12;

/// A share that rose by less has only moved by rounding.
const DUST: f64 = 1e-14;

/// What a trip promises at each of the [`MILESTONES`] on its way to being noticed.
const MILESTONE_CREDIT: [f64; MILESTONES.len()] = [1.0, 0.5, 0.15];

#[derive(Clone)]
pub(super) struct Combined<'a> {
    objective: Objective,
    tables: Vec<TripTable<'a>>,
    weights: Vec<f64>,
    workers: usize,
}

impl<'a> Combined<'a> {
    /// One table for each scenario that counts.
    pub fn new(task: &Task, tables: Vec<TripTable<'a>>, workers: usize) -> Self {
        let weights = task.counted().map(|scenario| scenario.1).collect();
        Self { objective: task.objective, tables, weights, workers }
    }

    fn weighted(&self, value: impl Fn(usize, &TripTable) -> f64) -> f64 {
        self.tables
            .iter()
            .zip(&self.weights)
            .enumerate()
            .map(|(index, (table, weight))| weight * value(index, table))
            .sum()
    }

    /// By scenario, and then by offer.
    fn figures(&self, offers: &[Offer], milestones: usize) -> Result<Vec<Vec<Figures>>> {
        self.tables.iter().map(|table| table.gains(offers, milestones)).collect()
    }

    /// Each scenario's reduction if it saved `more` than it has.
    fn reductions(&self, more: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        self.tables
            .iter()
            .enumerate()
            .map(move |(index, table)| share(table.figures.saved + more(index), table.before()))
    }

    fn least_reduction(&self, more: impl Fn(usize) -> f64) -> f64 {
        self.reductions(more).fold(f64::INFINITY, f64::min)
    }

    fn total_share(&self, saved: impl Fn(usize) -> f64) -> f64 {
        share(self.weighted(|index, _| saved(index)), self.weighted(|_, table| table.before()))
    }

    fn demand_share(&self, demand: impl Fn(usize) -> f64) -> f64 {
        share(self.weighted(|index, _| demand(index)), self.weighted(|_, table| table.demand()))
    }

    fn or_last_resort(&self, rise: f64, saved: impl Fn(usize) -> f64) -> f64 {
        if rise > DUST { rise } else { LAST_RESORT * self.total_share(saved) }
    }
}

/// The evaluator that gave `bytes`. Each thread may hold `forks` forks of it.
pub(crate) fn unpack<'a>(
    task: &Task<'a>,
    mut bytes: &[u8],
    forks: usize,
) -> Result<Box<dyn Branching + 'a>> {
    let workers = task.job().workers(bytes.len(), bytes.len() * forks, "auto")?;
    let tables = task.counted().map(|(job, _)| TripTable::unpack(job, &mut bytes));
    Ok(Box::new(Combined::new(task, tables.collect::<Result<_>>()?, workers)))
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

impl Evaluator for Combined<'_> {
    fn gains(&mut self, offers: &[Offer]) -> Result<Vec<f64>> {
        let figures = self.figures(offers, 1)?;
        let gain = |offer: usize| {
            let saved = |scenario: usize| figures[scenario][offer].saved;
            match self.objective {
                Objective::Total => self.weighted(|scenario, _| saved(scenario)),
                Objective::Worst => self.or_last_resort(
                    self.least_reduction(saved) - self.least_reduction(|_| 0.0),
                    saved,
                ),
                Objective::Noticeable(_) => self.or_last_resort(
                    self.demand_share(|scenario| figures[scenario][offer].noticed[0]),
                    saved,
                ),
            }
        };
        Ok((0..offers.len()).map(gain).collect())
    }

    fn apply(&mut self, offer: Offer) -> Result<()> {
        self.tables.iter_mut().try_for_each(|table| table.apply(offer).map(drop))
    }
}

impl Branching for Combined<'_> {
    fn fork(&self) -> Box<dyn Branching + '_> {
        Box::new(self.clone())
    }

    fn value(&self) -> f64 {
        let so_far = |scenario: usize| self.tables[scenario].figures;
        let tie_break = || TIE_BREAK * self.total_share(|scenario| so_far(scenario).saved);
        match self.objective {
            Objective::Total => self.weighted(|scenario, _| so_far(scenario).saved),
            Objective::Worst => self.least_reduction(|_| 0.0) + tie_break(),
            Objective::Noticeable(_) => {
                self.demand_share(|scenario| so_far(scenario).noticed[0]) + tie_break()
            }
        }
    }

    fn reduction(&self) -> f64 {
        self.total_share(|scenario| self.tables[scenario].figures.saved)
    }

    fn promise(&mut self, offers: &[Offer]) -> Result<Vec<f64>> {
        if self.objective == Objective::Total {
            return self.gains(offers);
        }
        let figures = self.figures(offers, MILESTONES.len())?;
        let figures = &figures;
        let saved = |offer: usize| move |scenario: usize| figures[scenario][offer].saved;
        // A harmonic mean leans on the worst scenario, yet sees picks that serve only the others.
        let cushion = 0.1
            * (0..offers.len())
                .flat_map(|offer| self.reductions(saved(offer)))
                .fold(DUST, f64::max);
        let mean = |more: &dyn Fn(usize) -> f64| {
            1.0 / self.reductions(more).map(|reduction| 1.0 / (reduction + cushion)).sum::<f64>()
        };
        let credit = |figures: &Figures| {
            figures
                .noticed
                .iter()
                .zip(MILESTONE_CREDIT)
                .map(|(demand, credit)| demand * credit)
                .sum()
        };
        let promise = |offer: usize| {
            let rise = match self.objective {
                Objective::Worst => mean(&saved(offer)) - mean(&|_| 0.0),
                _ => self.demand_share(|scenario| credit(&figures[scenario][offer])),
            };
            self.or_last_resort(rise, saved(offer))
        };
        Ok((0..offers.len()).map(promise).collect())
    }

    fn joint_picks(&self, offers: &[Offer], most: usize) -> Result<Vec<Vec<Pick>>> {
        let chains: Result<Vec<_>> =
            self.tables.iter().map(|table| table.chains(offers, most)).collect();
        Ok(chains?.concat())
    }

    fn free_nodes(&self, offers: &[Offer]) -> Result<Option<FreeNodes<'_>>> {
        match (&self.tables[..], self.objective) {
            ([table], Objective::Total) => FreeNodes::among(table, offers).map(Some),
            _ => Ok(None),
        }
    }

    fn ceilings(&self, offers: &[(Offer, f64)]) -> Result<Vec<f64>> {
        if self.objective == Objective::Worst {
            // The least reduction is no more than that of the scenario which is worst now.
            let reductions = self.tables.iter().zip(self.reductions(|_| 0.0));
            let Some((worst, _)) = reductions.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return Ok(vec![0.0; offers.len()]);
            };
            // A pick that does nothing for it may still be needed for another, so none is ruled out.
            return Ok(worst
                .ceilings(offers)?
                .into_iter()
                .map(|saved| share(saved, worst.before()).max(f64::MIN_POSITIVE))
                .collect());
        }
        let ceilings: Vec<Vec<f64>> =
            self.tables.iter().map(|table| table.ceilings(offers)).collect::<Result<_>>()?;
        let ceiling = |offer: usize| match self.objective {
            Objective::Total => self.weighted(|scenario, _| ceilings[scenario][offer]),
            _ => self.demand_share(|scenario| ceilings[scenario][offer]),
        };
        Ok((0..offers.len()).map(ceiling).collect())
    }

    fn work(&self) -> usize {
        self.tables.iter().map(TripTable::work).sum()
    }

    fn workers(&self) -> usize {
        self.workers
    }

    fn pack(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.tables.iter().try_for_each(|table| table.pack(&mut bytes))?;
        Ok(bytes)
    }
}
