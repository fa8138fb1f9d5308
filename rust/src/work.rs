//! What long jobs share: their threads, their progress, and the ways in which they end early.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("stopped on request")]
    Stopped,
    /// A request that this machine or this engine cannot meet. The text is for the user.
    #[error("{0}")]
    Refused(String),
    #[error("could not start the threads: {0}")]
    Threads(#[from] ThreadPoolBuildError),
}

pub type Result<T> = std::result::Result<T, Error>;

/// Lets another thread follow a job and stop it.
#[derive(Default)]
pub struct Watch {
    stopped: AtomicBool,
    done: AtomicU64,
}

impl Watch {
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Records that a further `fraction` of the job is done.
    pub fn advance(&self, fraction: f64) {
        self.done.fetch_add((fraction * Self::WHOLE) as u64, Relaxed);
    }

    pub fn fraction_done(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / Self::WHOLE).min(1.0)
    }

    const WHOLE: f64 = (1u64 << 52) as f64;
}

/// Runs `job` in a pool of its own, because rayon's global pool hangs in a forked child.
pub fn in_pool<T: Send>(threads: usize, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    ThreadPoolBuilder::new().num_threads(threads).build()?.install(job)
}
