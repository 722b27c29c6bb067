//! Runs independent jobs on every core.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::LazyLock;

/// As much as a main thread has, since case splits recurse.
const STACK: usize = 8 << 20;

/// It has a thread for each core, or as many as `RAYON_NUM_THREADS` says.
static POOL: LazyLock<Option<ThreadPool>> =
    LazyLock::new(|| ThreadPoolBuilder::new().stack_size(STACK).build().ok());

/// The threads that all jobs share, unless none could be started.
pub fn pool() -> Option<&'static ThreadPool> {
    POOL.as_ref()
}

/// The pool, unless this is a parallel job already, when the cores are taken to be busy. That
/// also keeps a waiting thread from taking up a job whose deadline is not its own.
fn idle_pool() -> Option<&'static ThreadPool> {
    rayon::current_thread_index().is_none().then(pool).flatten()
}

pub fn for_each<T: Send>(items: &mut [T], job: impl Fn(&mut T) + Sync) {
    match (items.len() > 1).then(idle_pool).flatten() {
        Some(pool) => pool.install(|| items.par_iter_mut().with_max_len(1).for_each(&job)),
        None => items.iter_mut().for_each(job),
    }
}

/// Does both jobs, and gives the first one's result.
pub fn join<T>(first: impl FnOnce() -> T, second: impl FnOnce() + Send) -> T {
    match idle_pool() {
        Some(pool) => pool.in_place_scope(|scope| {
            scope.spawn(|_| second());
            first()
        }),
        None => (first(), second()).0,
    }
}
