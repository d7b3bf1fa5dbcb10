//! The plans that a pool of picks allows, and greedy's way through them.

use super::Pool;
use crate::eval::Branching;
use crate::model::{Gain, Offer, Pick, Rank, Selection};
use crate::runtime::{Result, Wire, wired};

/// A move must gain this share, so that rounding never counts as progress.
pub(super) const PROGRESS: f64 = 1.0 + 1e-9;

/// The share of the money that a restart spends among the partners of its first pick.
const GROWN: f64 = 0.75;

/// Among so many offers, greedy looks at them all only once in a burst of picks.
const MANY_OFFERS: usize = 1024;
const BURST: usize = 8;

pub(crate) struct Space<'a> {
    /// Before any pick.
    pub base: &'a dyn Branching,
    pub empty: Selection<'a>,
    pub pool: &'a Pool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Found {
    pub picks: Vec<Pick>,
    pub value: f64,
}

wired!(Found: picks, value);

impl Found {
    pub fn sorted(&self) -> Vec<Pick> {
        let mut picks = self.picks.clone();
        picks.sort_unstable();
        picks
    }

    /// Whether the two share more than half their picks, and so lie in one valley.
    pub fn is_like(&self, other: &Self) -> bool {
        2 * self.picks.iter().filter(|pick| other.picks.contains(pick)).count() > self.picks.len()
    }
}

/// For each pick of a pool, about the value of the best plan seen that holds it or nearly did.
pub(crate) struct Records(pub Vec<f64>);

impl Wire for Records {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.0.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        Wire::take(bytes).map(Self)
    }
}

impl Records {
    pub fn new(pool: &Pool) -> Self {
        Self(vec![f64::NEG_INFINITY; pool.picks.len()])
    }

    /// Takes `other`, raised by `offset`, where that is higher.
    pub fn merge(&mut self, other: &Self, offset: f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.max(other + offset));
    }
}

impl<'a> Space<'a> {
    /// Records go by the places in `pool`.
    pub(super) fn within<'b>(&self, pool: &'b Pool) -> Space<'b>
    where
        'a: 'b,
    {
        Space { base: self.base, empty: self.empty.clone(), pool }
    }

    /// The state after `picks`.
    pub fn load(&self, picks: &[Pick]) -> Result<(Box<dyn Branching + 'a>, Selection<'a>)> {
        let (mut state, mut selection) = (self.base.fork(), self.empty.clone());
        picks.iter().try_for_each(|&pick| state.apply(selection.add(pick)))?;
        Ok((state, selection))
    }

    pub fn value(&self, picks: &[Pick]) -> Result<Found> {
        Ok(Found { value: self.load(picks)?.0.value(), picks: picks.to_vec() })
    }

    /// The offers that are open to `selection`, and their gains. It may look ahead, if two more fit.
    pub(super) fn gains(
        &self,
        state: &mut dyn Branching,
        selection: &Selection,
        looks_ahead: bool,
    ) -> Result<(Vec<Offer>, Vec<f64>)> {
        let offers = selection.offers(&self.pool.beside(&selection.picks, true));
        let has_room = offers.iter().any(|offer| 2.0 * offer.cost <= selection.money);
        let gains =
            if looks_ahead && has_room { state.promise(&offers)? } else { state.gains(&offers)? };
        Ok((offers, gains))
    }

    /// Lowers each offer's shortfall to what it lacks, at its price, of the best of `gains`.
    pub(super) fn note(&self, shortfalls: &mut Records, offers: &[Offer], gains: &[f64]) {
        let best = Gain::all(offers, gains, Rank::GainPerCost)
            .iter()
            .fold(0.0, |best, gain| gain.score.max(best));
        for (offer, gain) in offers.iter().zip(gains) {
            let record = &mut shortfalls.0[self.pool.place(offer.pick)];
            *record = record.max(gain - best / Rank::GainPerCost.factor(offer.cost));
        }
    }

    /// Adds the best offer until none gains anything.
    pub(super) fn fill(
        &self,
        state: &mut dyn Branching,
        selection: &mut Selection,
        looks_ahead: bool,
        records: &mut Records,
    ) -> Result<()> {
        let mut shortfalls = Records::new(self.pool);
        loop {
            let (offers, gains) = self.gains(state, selection, looks_ahead)?;
            let Some(best) = Gain::winner(&Gain::all(&offers, &gains, Rank::GainPerCost)) else {
                break;
            };
            self.note(&mut shortfalls, &offers, &gains);
            state.apply(selection.add(best.pick))?;
            if offers.len() >= MANY_OFFERS {
                let contenders =
                    Gain::best(&offers, &gains, Rank::GainPerCost, MANY_OFFERS / BURST);
                self.burst(state, selection, looks_ahead, &contenders)?;
            }
        }
        records.merge(&shortfalls, state.value());
        for &pick in &selection.picks {
            let record = &mut records.0[self.pool.place(pick)];
            *record = record.max(state.value());
        }
        Ok(())
    }

    /// Adds a few more picks from among the `contenders` and the partners of the latest, for as long as they
    /// beat what any other offer last gained. Gains can grow, so greedy then looks at all offers again.
    fn burst(
        &self,
        state: &mut dyn Branching,
        selection: &mut Selection,
        looks_ahead: bool,
        contenders: &[Gain],
    ) -> Result<()> {
        let (first, bar) = (selection.picks.len() - 1, contenders[contenders.len() - 1].score);
        for _ in 1..BURST {
            let mut picks = self.pool.beside(&selection.picks[first..], false);
            picks.extend(contenders.iter().map(|gain| gain.pick));
            picks.sort_unstable();
            picks.dedup();
            let (offers, gains) =
                self.within(&Pool::of(picks)).gains(state, selection, looks_ahead)?;
            match Gain::winner(&Gain::all(&offers, &gains, Rank::GainPerCost)) {
                Some(best) if best.score >= bar => state.apply(selection.add(best.pick))?,
                _ => break,
            }
        }
        Ok(())
    }

    /// Adds the best partner of the picks from place `root` on, for most of the money left there. Left to itself,
    /// greedy would leave a young backbone for the leaders, and end in the same valley from every start.
    fn grow(
        &self,
        state: &mut dyn Branching,
        selection: &mut Selection,
        root: usize,
    ) -> Result<()> {
        let until = (1.0 - GROWN) * self.empty.with(&selection.picks[..root]).money;
        while !self.pool.partners.is_empty() && selection.money > until {
            let offers = selection.offers(&self.pool.beside(&selection.picks[root..], false));
            let gains = Gain::all(&offers, &state.promise(&offers)?, Rank::GainPerCost);
            let Some(best) = Gain::winner(&gains) else { break };
            state.apply(selection.add(best.pick))?;
        }
        Ok(())
    }

    /// `start`, and then greedy. If it looks ahead, it first grows from the picks from place `root` on.
    pub(super) fn complete(
        &self,
        start: &[Pick],
        looks_ahead: bool,
        root: usize,
    ) -> Result<(Found, Records)> {
        let ((mut state, mut selection), mut records) =
            (self.load(start)?, Records::new(self.pool));
        if looks_ahead {
            self.grow(&mut *state, &mut selection, root)?;
        }
        self.fill(&mut *state, &mut selection, looks_ahead, &mut records)?;
        Ok((Found { picks: selection.picks, value: state.value() }, records))
    }

    /// The same plan in greedy's order, without the picks that the others make needless, and with any
    /// money that is left spent.
    pub fn tidy(&self, picks: &[Pick]) -> Result<Vec<Pick>> {
        let ((mut state, mut selection), mut rest) = (self.load(&[])?, picks.to_vec());
        rest.sort_unstable();
        loop {
            let mut offers: Vec<Offer> = rest.iter().map(|&pick| selection.next(pick)).collect();
            offers.dedup();
            let Some(best) = state.best(&offers, Rank::GainPerCost)? else { break };
            rest.remove(rest.partition_point(|&pick| pick < best.pick));
            state.apply(selection.add(best.pick))?;
        }
        // What is left pays off only together, if at all, and may come in any order.
        for index in (0..rest.len()).rev() {
            let (pick, mut others, mut state) =
                (rest.remove(index), selection.clone(), state.fork());
            rest.iter().try_for_each(|&other| state.apply(others.add(other)))?;
            if state.gains(&[others.next(pick)])?[0] > 0.0 {
                rest.insert(index, pick);
            }
        }
        rest.into_iter().try_for_each(|pick| state.apply(selection.add(pick)))?;
        self.fill(&mut *state, &mut selection, false, &mut Records::new(self.pool))?;
        Ok(selection.picks)
    }
}
