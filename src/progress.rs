//! A progress bar on standard error, for work that takes more than a moment.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Whether work shows its progress. The library's callers never see any.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    visible: bool,
}

/// One step of the work. Dropping it clears its bar.
pub(crate) struct Step {
    bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub(crate) fn on_terminal() -> Self {
        Self {
            visible: std::io::stderr().is_terminal(),
        }
    }

    /// `length` is the sum of what [`Step::advance`] will be given; 0 where that is not known.
    pub(crate) fn step(self, doing: String, length: usize) -> Step {
        let bar = ProgressBar::hidden().with_message(doing);
        let template = if length == 0 {
            "{spinner} {msg} {elapsed}"
        } else {
            "{msg} [{bar:30}] {percent}% {elapsed}"
        };
        bar.set_length(length as u64);
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style.progress_chars("=> "));
        }
        let ticker = self.visible.then(|| {
            let (stop, stopped) = mpsc::channel();
            let bar = bar.clone();
            let tick = move || {
                let goes_on = |millis: u64| {
                    stopped.recv_timeout(Duration::from_millis(millis))
                        == Err(RecvTimeoutError::Timeout)
                };
                if goes_on(250) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while goes_on(80) {
                        bar.tick();
                    }
                }
            };
            (stop, thread::spawn(tick))
        });
        Step { bar, ticker }
    }
}

impl Step {
    pub(crate) fn advance(&self, done: u64) {
        self.bar.inc(done);
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            _ = ticker.join();
        }
        self.bar.finish_and_clear();
    }
}
