//! Lists the moves that happened in a few replicas of a block, each with its whole time.
//!
//! These are the very times that the block compared, so each move is allowed when its turn comes.

use crate::bits::ones;
use crate::simulate::engine::Time;
use crate::simulate::sliced::order::clock_window::ClockWindow;
use crate::simulate::sliced::order::ties::Ties;
use crate::simulate::sliced::order::times::Times;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

/// The replicas that are listed at once. They are one byte of a [`Word`].
pub const GROUP: usize = 8;

/// A move that happened.
pub struct Landing {
    pub mv: usize,
    pub position: usize,
    /// 1 - exp(-t), in units of 2^-128.
    rung: u128,
}

impl Landing {
    pub fn time(&self) -> f64 {
        let share = |rung: u128| rung as f64 / u128::MAX as f64;
        // Each form is precise where the other would subtract nearly equal numbers.
        if self.rung < 1 << 127 {
            -libm::log1p(-share(self.rung))
        } else {
            -libm::log(share(!self.rung))
        }
    }
}

pub struct Landings {
    /// For each replica, its landings in order. Each has the digits of its time at the top, and
    /// below them position × moves + move.
    lists: [Vec<u128>; GROUP],
    /// The bits that hold a time.
    time_bits: u128,
    moves: usize,
}

impl Landings {
    /// Each move fills a site, and a list may have grown to twice its length.
    pub const BYTES_PER_SITE: usize = 2 * GROUP * size_of::<u128>();

    pub fn new(plan: &Plan) -> Self {
        Self { lists: Default::default(), time_bits: !0 << (64 - plan.digits), moves: plan.moves() }
    }

    /// Draws the block's times once more, and lists the replicas of its `group`.
    pub fn find<R: Register>(
        &mut self,
        plan: &Plan,
        (window, times): (&mut ClockWindow, &mut Times<R>),
        (happened, group): (&[Word], usize),
        watch: &Watch,
    ) -> Result<()> {
        let (layout, moves) = (&plan.layout, plan.moves());
        self.lists.iter_mut().for_each(Vec::clear);
        Ties::go_through(plan, (window, times), |ties, layers| {
            let row = plan.row(layers.start);
            let first = ties.window.first_site(plan, row);
            for (index, cell) in layout.site_cells(layers.clone()).enumerate() {
                watch.check()?;
                let position = layout.user_site(layers.start * layout.spots.len() + index);
                for mv in 0..moves {
                    for member in ones(happened[cell * moves + mv].byte(group).into()) {
                        let replica = group * GROUP + member;
                        let early = early_digits(ties, first + index, mv, replica);
                        let late = ties.late_digits(ties.clock(row, index, mv), replica);
                        let time = (early << 64 | u128::from(late)) << (64 - plan.digits);
                        self.lists[member].try_reserve(1)?;
                        self.lists[member].push(time | (position * moves + mv) as u128);
                    }
                }
            }
            Ok(())
        })?;
        self.lists.iter_mut().for_each(|list| list.sort_unstable());
        Ok(())
    }

    /// Landing number `index` of a replica, if it has one and that came before `time`.
    pub fn before(&self, member: usize, index: usize, time: Option<&Time>) -> Option<Landing> {
        let entry = self.lists[member].get(index)?;
        let (rung, clock) = (entry & self.time_bits, (entry & !self.time_bits) as usize);
        let is_in_time = time.is_none_or(|time| rung < time.rung & self.time_bits);
        is_in_time.then(|| Landing { mv: clock % self.moves, position: clock / self.moves, rung })
    }
}

/// Undoes the Gray code in which a clock's digits are held.
fn early_digits(Ties { plan, window, .. }: Ties, site: usize, mv: usize, replica: usize) -> u128 {
    let gray = window.clocks_from(plan, site, mv)[1..=plan.digits].iter().rev();
    gray.fold(0u64, |digits, word| digits << 1 | (digits & 1 ^ u64::from(word.bit(replica)))).into()
}
