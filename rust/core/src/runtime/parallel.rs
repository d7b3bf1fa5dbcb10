//! The few parallel loops that the crate uses, on the current rayon pool.
//!
//! Results keep their order, so sums over them are the same at any thread count. All loops reach
//! rayon through one function that is not generic, which keeps the build several times shorter.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::runtime::Result;

/// Runs `worker` on up to `workers` threads at once.
fn run(workers: usize, worker: &(dyn Fn() + Sync)) {
    match workers {
        0 => {}
        1 => worker(),
        _ => _ = rayon::join(|| run(workers / 2, worker), || run(workers - workers / 2, worker)),
    }
}

/// Runs two different things at once, as a serial one beside a parallel one.
pub(crate) fn both(
    first: &mut (dyn FnMut() -> Result<()> + Send),
    second: &mut (dyn FnMut() -> Result<()> + Send),
) -> Result<()> {
    let (first, second) = rayon::join(first, second);
    first.and(second)
}

/// A panic elsewhere ends the call anyway, so a poisoned lock is simply taken.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|error| error.into_inner())
}

/// The indices below a count, each handed out once.
struct Turns {
    next: AtomicUsize,
    count: usize,
}

impl Turns {
    fn take(&self) -> Option<usize> {
        Some(self.next.fetch_add(1, Relaxed)).filter(|&index| index < self.count)
    }
}

/// Lets up to `workers` threads share `count` turns. The first failure ends them.
#[inline(never)]
fn share(count: usize, workers: usize, work: &(dyn Fn(&Turns) -> Result<()> + Sync)) -> Result<()> {
    let (turns, failure) = (Turns { next: AtomicUsize::new(0), count }, Mutex::new(None));
    run(workers.min(count), &|| {
        if let Err(error) = work(&turns) {
            turns.next.store(count, Relaxed);
            lock(&failure).get_or_insert(error);
        }
    });
    lock(&failure).take().map_or(Ok(()), Err)
}

/// `task` of each item, with at most `workers` workspaces. The first failure ends the loop.
pub(crate) fn map_with<I: Send, W, R: Send>(
    items: impl IntoIterator<Item = I>,
    workers: usize,
    workspace: impl Fn() -> Result<W> + Sync,
    task: impl Fn(&mut W, I) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    map_erased(&mut items.into_iter(), workers, &workspace, &task)
}

/// Compiled once for each three types, and not for each caller.
#[inline(never)]
fn map_erased<I: Send, W, R: Send>(
    items: &mut dyn Iterator<Item = I>,
    workers: usize,
    workspace: &(dyn Fn() -> Result<W> + Sync),
    task: &(dyn Fn(&mut W, I) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    share(slots.len(), workers, &|turns| {
        let mut own = None;
        while let Some(index) = turns.take() {
            let mut slot = lock(&slots[index]);
            let workspace = match own {
                Some(ref mut workspace) => workspace,
                None => own.insert(workspace()?),
            };
            if let Some(item) = slot.0.take() {
                slot.1 = Some(task(workspace, item)?);
            }
        }
        Ok(())
    })?;
    let mut results = Vec::with_capacity(slots.len());
    for slot in &slots {
        results.extend(lock(slot).1.take());
    }
    Ok(results)
}

/// `task` of each item. Items should be worth some microseconds each.
pub(crate) fn map<I: Send, R: Send>(
    items: impl IntoIterator<Item = I>,
    task: impl Fn(I) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    map_with(items, threads(), || Ok(()), |(), item| task(item))
}

/// Runs `task` on each item.
pub(crate) fn each<I: Send>(
    items: impl IntoIterator<Item = I>,
    task: impl Fn(I) -> Result<()> + Sync,
) -> Result<()> {
    map(items, task).map(drop)
}

/// The cheap `value` of each index below `count`, where there is one.
pub(crate) fn gather<R: Send>(count: usize, value: impl Fn(usize) -> Option<R> + Sync) -> Vec<R> {
    const STRETCH: usize = 1 << 14;
    let stretch = |first: usize| {
        Ok((first..count.min(first + STRETCH)).filter_map(&value).collect::<Vec<R>>())
    };
    let stretches = map((0..count).step_by(STRETCH), stretch).unwrap_or_default();
    let mut values = Vec::with_capacity(stretches.iter().map(Vec::len).sum());
    stretches.into_iter().for_each(|stretch| values.extend(stretch));
    values
}

/// The cheap `value` of each item.
pub(crate) fn convert<I: Copy + Sync, R: Send>(
    items: &[I],
    value: impl Fn(I) -> R + Sync,
) -> Vec<R> {
    gather(items.len(), |index| Some(value(items[index])))
}

/// `items` by rising `key`, with equals in their present order.
pub(crate) fn sorted_by_key(items: &[u32], key: impl Fn(u32) -> u32 + Sync) -> Vec<u32> {
    sorted_by_any_key(items, &key)
}

#[inline(never)]
fn sorted_by_any_key(items: &[u32], key: &(dyn Fn(u32) -> u32 + Sync)) -> Vec<u32> {
    let mut keys =
        gather(items.len(), |place| Some(u64::from(key(items[place])) << 32 | place as u64));
    sort(&mut keys);
    convert(&keys, |key| items[key as u32 as usize])
}

#[inline(never)]
pub(crate) fn sort(keys: &mut [u64]) {
    rayon::slice::ParallelSliceMut::par_sort_unstable(keys);
}

/// The number of this thread in its pool.
pub(crate) fn thread() -> usize {
    rayon::current_thread_index().unwrap_or(0)
}

pub(crate) fn threads() -> usize {
    rayon::current_num_threads()
}
