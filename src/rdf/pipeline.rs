//! Work done on all cores and used in order, in bounded memory.

use std::sync::mpsc;
use std::{mem, thread};

use rayon::prelude::*;

use super::Triples;
use crate::Result;

/// Calls `produce` for each index below `count` on the thread pool, and `consume` on this thread
/// in ascending order, one batch behind. The first error in that order ends the work.
///
/// The slots are used again, to keep their buffers: `produce` finds an earlier value in its slot.
pub(crate) fn in_order<T: Default + Send>(
    count: usize,
    produce: impl Fn(usize, &mut T) -> Result<()> + Sync,
    mut consume: impl FnMut(&mut T) -> Result<()>,
) -> Result<()> {
    let batch = (rayon::current_num_threads() * 3).min(32);
    let mut ready: Vec<(T, Result<()>)> = Vec::new();
    let mut next: Vec<(T, Result<()>)> = Vec::new();
    for start in (0..count + batch).step_by(batch) {
        let size = batch.min(count.saturating_sub(start));
        next.resize_with(size, || (T::default(), Ok(())));
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                (next.par_iter_mut().with_max_len(1).enumerate())
                    .for_each(|(at, (slot, outcome))| *outcome = produce(start + at, slot));
            });
            ready.iter_mut().try_for_each(|(slot, outcome)| {
                mem::replace(outcome, Ok(()))?;
                consume(slot)
            })
        })?;
        mem::swap(&mut ready, &mut next);
    }
    Ok(())
}

/// Gives `consume` each piece in order, as `prepare` turns it. A second thread keeps ahead of it.
pub(crate) fn read_ahead<P: Send, T>(
    triples: &dyn Triples,
    prepare: impl Fn(String) -> P + Send,
    consume: impl FnOnce(mpsc::IntoIter<P>) -> T,
) -> T {
    thread::scope(|scope| {
        let (sender, pieces) = mpsc::sync_channel(1);
        scope.spawn(move || {
            (0..triples.pieces()).try_for_each(|index| {
                let mut text = String::new();
                triples.piece(index, &mut text);
                sender.send(prepare(text)).ok()
            })
        });
        consume(pieces.into_iter())
    })
}
