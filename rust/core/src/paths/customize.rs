//! Puts weights on a contraction: the arcs that searches follow, for one set of delays.
//!
//! Each contracted node, in turn, offers the way through it to each two of its neighbours. This is
//! the customization of Dibbelt, Strasser and Wagner's hierarchies.

use super::arcs::Arcs;
use super::scale::Scale;
use crate::graph::{Contraction, Direction, Graph};
use crate::runtime::{Control, Result, parallel};
use crate::simd::Number;

/// The slots that one task covers.
const BAND: usize = 1024;

/// The arcs that a search in one direction follows.
pub(super) struct Routes<T> {
    pub core: Arcs<T>,
    /// For each contracted slot, the arcs to the slots before it.
    pub up: Arcs<T>,
    /// For each contracted slot, the arcs from the slots before it.
    pub down: Arcs<T>,
}

pub(super) struct Metric<'a, T> {
    graph: &'a Graph,
    order: &'a Contraction,
    scale: Scale,
    /// By slot.
    crossings: Vec<T>,
    /// For each edge, the inner distance to its earlier end, and back.
    weights: Vec<[T; 2]>,
    /// Whether a shortcut was too long for the number type.
    pub is_saturated: bool,
}

impl<'a, T: Number> Metric<'a, T> {
    /// `crossings` are by node.
    pub fn new(
        graph: &'a Graph,
        order: &'a Contraction,
        scale: Scale,
        crossings: &[T],
        control: &Control,
    ) -> Result<Self> {
        let crossings = parallel::convert(&order.nodes, |node| crossings[node as usize]);
        let mut weights = link_weights::<T>(graph, order, scale, control)?;
        let (mut is_saturated, mut triangles) = (false, &order.triangles[..]);
        for slot in (order.core..order.nodes.len()).rev() {
            control.poll(slot)?;
            let (edges, crossing, mut own);
            (edges, crossing) = (order.edges(slot), crossings[slot]);
            let count = edges.len() * edges.len().saturating_sub(1) / 2;
            (triangles, own) = triangles.split_at(triangles.len() - count);
            let (before, weights) = weights.split_at_mut(edges.start);
            for later in (1..edges.len()).filter(|_| crossing.is_finite()) {
                let row = &mut before[order.edges(order.ends[edges.start + later] as usize)];
                for (&earlier, &place) in weights[..later].iter().zip(own) {
                    let legs = [(weights[later][1], earlier[0]), (earlier[1], weights[later][0])];
                    for (weight, (entry, exit)) in row[place as usize].iter_mut().zip(legs) {
                        let through = entry.plus(exit).plus(crossing);
                        is_saturated |= !through.is_finite() & entry.is_finite() & exit.is_finite();
                        *weight = weight.least(through);
                    }
                }
                own = &own[later..];
            }
        }
        Ok(Self { graph, order, scale, crossings, weights, is_saturated })
    }

    pub fn routes(&self, direction: Direction, control: &Control) -> Result<Routes<T>> {
        let Self { graph, order, crossings, weights, .. } = self;
        let (outward, inward) = if direction == Direction::Forward { (0, 1) } else { (1, 0) };
        let links = graph.along(direction);
        // The core's edges again, by their earlier end: (later end, edge).
        let mut starts = vec![0; order.core + 1];
        let core_ends =
            &order.ends[..if order.core == 0 { 0 } else { order.edges(order.core - 1).end }];
        core_ends.iter().for_each(|&end| starts[end as usize] += 1);
        (0..order.core).for_each(|slot| starts[slot + 1] += starts[slot]);
        let mut later = vec![(0u32, 0usize); core_ends.len()];
        for slot in (0..order.core).rev() {
            for edge in order.edges(slot) {
                let free = &mut starts[order.ends[edge] as usize];
                *free -= 1;
                later[*free] = (slot as u32, edge);
            }
        }
        let in_core = |slot: usize, arcs: &mut Arcs<T>| {
            let (node, own) = (order.nodes[slot], crossings[slot]);
            links.look_ahead(&order.nodes, slot);
            let ends = links.neighbours(node).iter().map(|&other| order.slots[other as usize]);
            if graph.link_delays().is_empty() {
                arcs.push_below(ends, order.core, own);
            } else {
                for (index, end) in ends.enumerate().filter(|arc| (arc.1 as usize) < order.core) {
                    arcs.push(end, own.plus(self.scale.number(links.delay(node, index))));
                }
            }
            let back = order.edges(slot).map(|edge| (order.ends[edge], weights[edge][outward]));
            let on = later[starts[slot]..starts[slot + 1]]
                .iter()
                .map(|&(end, edge)| (end, weights[edge][inward]));
            for (end, shortcut) in back.chain(on).filter(|arc| arc.1.is_finite()) {
                let link = links.link(node, order.nodes[end as usize]);
                if link.is_none_or(|delay| shortcut < self.scale.number(delay)) {
                    arcs.push(end, own.plus(shortcut));
                }
            }
        };
        let leave = |slot: usize, arcs: &mut Arcs<T>| {
            for edge in order.edges(slot) {
                arcs.push(order.ends[edge], crossings[slot].plus(weights[edge][outward]));
            }
        };
        let arrive = |slot: usize, arcs: &mut Arcs<T>| {
            for edge in order.edges(slot) {
                let end = order.ends[edge];
                arcs.push(end, crossings[end as usize].plus(weights[edge][inward]));
            }
        };
        let contracted = order.core..order.nodes.len();
        let core = build_rows(0..order.core, &in_core, control)?;
        Ok(Routes {
            core: if graph.layout().is_deep { without_detours(&core, control)? } else { core },
            up: build_rows(contracted.clone(), &leave, control)?,
            down: build_rows(contracted, &arrive, control)?,
        })
    }

    /// No arc costs more, unless it is saturated.
    pub fn longest_arc(&self) -> f64 {
        let most = |values: &[T]| {
            values.iter().fold(T::ZERO, |most, value| most.greatest(value.or_zero())).units()
        };
        most(self.weights.as_flattened()) + most(&self.crossings)
    }
}

/// For each edge of a contracted slot, the delay of the link to its earlier end, and back. The rest are infinite.
fn link_weights<T: Number>(
    graph: &Graph,
    order: &Contraction,
    scale: Scale,
    control: &Control,
) -> Result<Vec<[T; 2]>> {
    let mut weights = vec![[T::INFINITY; 2]; order.ends.len()];
    let (mut rest, mut bands) = (&mut weights[..], Vec::new());
    for first in (order.core..order.nodes.len()).step_by(BAND).rev() {
        let band;
        (rest, band) = rest.split_at_mut(order.edges(first).start);
        bands.push((first, band));
    }
    parallel::each(bands, |(first, band)| {
        for slot in first..order.nodes.len().min(first + BAND) {
            let ends = &order.ends[order.edges(slot)];
            let own = &mut band[order.edges(slot).start - order.edges(first).start..];
            for (side, &direction) in graph.directions().iter().enumerate() {
                graph.along(direction).look_ahead(&order.nodes, slot);
                for (other, delay) in graph.along(direction).links(order.nodes[slot]) {
                    if let Some(edge) =
                        ends.iter().position(|&end| end == order.slots[other as usize])
                    {
                        own[edge][side..if graph.is_directed() { side + 1 } else { 2 }]
                            .fill(scale.number(delay));
                    }
                }
            }
        }
        control.check()
    })?;
    Ok(weights)
}

/// `arcs` without those that two others beat. Among the shortcuts of a road network those are most.
fn without_detours<T: Number>(arcs: &Arcs<T>, control: &Control) -> Result<Arcs<T>> {
    // The work grows with the square of a row.
    const LONGEST_ROW: usize = 256;
    let is_short = |row: usize| arcs.range(row).len() <= LONGEST_ROW;
    let band = |fastest: &mut Vec<T>, first: usize| {
        control.check()?;
        let mut kept = Arcs::with_capacity(BAND, 4 * BAND);
        for row in first..arcs.num_rows().min(first + BAND) {
            arcs.row(row).for_each(|(end, _)| fastest[end] = T::INFINITY);
            for (via, there) in arcs.row(row).filter(|arc| is_short(row) && is_short(arc.0)) {
                for (end, onward) in arcs.row(via) {
                    fastest[end] = fastest[end].least(there.plus(onward));
                }
            }
            for (end, cost) in arcs.row(row).filter(|&(end, cost)| cost <= fastest[end]) {
                kept.push(end as u32, cost);
            }
            kept.close_row();
        }
        Ok(kept)
    };
    let (firsts, workspace) =
        ((0..arcs.num_rows()).step_by(BAND), || Ok(vec![T::INFINITY; arcs.num_rows()]));
    Ok(Arcs::joined(parallel::map_with(firsts, parallel::threads(), workspace, band)?))
}

fn build_rows<T: Number>(
    slots: std::ops::Range<usize>,
    fill: &(dyn Fn(usize, &mut Arcs<T>) + Sync),
    control: &Control,
) -> Result<Arcs<T>> {
    let band = |first: usize| {
        control.check()?;
        let mut arcs = Arcs::with_capacity(BAND, 4 * BAND);
        for slot in first..slots.end.min(first + BAND) {
            fill(slot, &mut arcs);
            arcs.close_row();
        }
        Ok(arcs)
    };
    Ok(Arcs::joined(parallel::map(slots.clone().step_by(BAND), band)?))
}
