//! Finds a cheap order for patterns of known sizes.

use std::collections::BTreeMap;

/// What a look-up in the index costs, in rows read.
pub(super) const LOOK_UP: f64 = 4.0;
/// How many of the smallest patterns are tried as the first.
const STARTS: usize = 12;

/// An estimate of a pattern's solutions.
#[derive(Clone, Debug)]
pub(super) struct Size {
    pub(super) rows: f64,
    /// The number of different values of each variable.
    pub(super) values: BTreeMap<String, f64>,
}

impl Size {
    /// The one solution that binds nothing.
    pub(super) fn unit() -> Self {
        Self {
            rows: 1.0,
            values: BTreeMap::new(),
        }
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        other.values.keys().any(|it| self.values.contains_key(it))
    }

    pub(super) fn covers(&self, other: &Self) -> bool {
        other.values.keys().all(|it| self.values.contains_key(it))
    }

    /// The rows of `next` for each of these.
    fn fan_out(&self, next: &Self) -> f64 {
        let shared = (next.values.iter())
            .filter_map(|(name, values)| Some(self.values.get(name)?.max(*values).max(1.0)));
        // Variables of one pattern are seldom independent, so only the best one counts.
        let fan_out = next.rows / shared.fold(1.0, f64::max);
        if self.covers(next) {
            fan_out.min(1.0) / 2.0
        } else {
            fan_out
        }
    }

    pub(super) fn join(&mut self, next: &Self) {
        // An estimate of no rows would make all that follows look free.
        self.rows = (self.rows * self.fan_out(next)).clamp(self.rows.min(next.rows).min(1.0), 1e30);
        for (name, &values) in &next.values {
            let own = self.values.entry(name.clone()).or_insert(values);
            *own = own.min(values).min(self.rows);
        }
    }
}

/// The indices of all `sizes`, in the order in which to match them after `given`.
pub(super) fn order(given: &Size, sizes: &[Size]) -> Vec<usize> {
    let mut starts: Vec<usize> = (0..sizes.len()).collect();
    starts.sort_by(|&a, &b| {
        given
            .fan_out(&sizes[a])
            .total_cmp(&given.fan_out(&sizes[b]))
    });
    if sizes.iter().any(|size| given.meets(size)) {
        starts.retain(|&at| given.meets(&sizes[at]));
    }
    starts.truncate(if sizes.len() > 50 { 1 } else { STARTS });
    let mut best = (f64::INFINITY, Vec::new());
    for start in starts {
        best = greedy(given.clone(), sizes, start, best.0).unwrap_or(best);
    }
    best.1
}

/// Always goes on with the connected pattern that gives the fewest rows.
/// Gives the cost and the order, unless the cost passes `limit`.
fn greedy(mut so_far: Size, sizes: &[Size], start: usize, limit: f64) -> Option<(f64, Vec<usize>)> {
    let mut left: Vec<usize> = (0..sizes.len()).collect();
    let (mut cost, mut order, mut next) = (0.0, Vec::new(), Some(start));
    while let Some(at) = next {
        left.retain(|&other| other != at);
        order.push(at);
        cost += so_far.rows * LOOK_UP;
        so_far.join(&sizes[at]);
        cost += so_far.rows;
        if cost > limit {
            return None;
        }
        next = (left.iter())
            .map(|&at| (!so_far.meets(&sizes[at]), so_far.fan_out(&sizes[at]), at))
            .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(.., at)| at);
    }
    Some((cost, order))
}
