//! Counts the obstacles of plain moves, and keeps a list for each move of the cells that have none.

use super::cells::Homes;
use super::effects::{Effect, LANE_BITS, LANES, Wiring};
use super::lists::List;
use crate::bits::ones;
use crate::work::{Result, Watch, filled_watching};

/// A lane holds this plus its count, so that its top bit says whether there is any obstacle.
const NO_OBSTACLE: u64 = (1 << (LANE_BITS - 1)) - 1;
const TOP_BITS: u64 = u64::MAX / ((1 << LANE_BITS) - 1) * (NO_OBSTACLE + 1);

pub struct ByMove {
    cells: usize,
    /// For each group of `LANES` moves and each cell, a word with a lane for each move.
    obstacles: Vec<u64>,
    /// For each move and cell, where that stands in the move's list.
    slots: Vec<Vec<u32>>,
    /// Room for the first move and the cell of each word that some effects touch.
    touched: [(u32, u32); LANE_BITS],
}

impl ByMove {
    pub fn bytes_per_cell(moves: usize) -> usize {
        moves.div_ceil(LANES) * size_of::<u64>() + moves * size_of::<u32>()
    }

    pub fn new(wiring: &Wiring, watch: &Watch) -> Result<Self> {
        let (cells, moves) = (wiring.cells.count(), wiring.actions.len());
        let obstacles = filled_watching(0, cells * moves.div_ceil(LANES), watch)?;
        let slots = (0..moves).map(|_| filled_watching(0, cells, watch)).collect::<Result<_>>()?;
        Ok(Self { cells, obstacles, slots, touched: [(0, 0); _] })
    }

    pub fn clear_counts(&mut self, wiring: &Wiring) {
        for (number, group) in wiring.actions.chunks(LANES).enumerate() {
            let words = &mut self.obstacles[number * self.cells..][..self.cells];
            let lanes = group.iter().map(|action| NO_OBSTACLE + action.obstacles_when_empty + 1);
            words.fill(lanes.rfold(0, |word, lane| word << LANE_BITS | lane));
            for (lane, action) in group.iter().enumerate() {
                for row in wiring.cells.rows(action.places) {
                    words[row].iter_mut().for_each(|word| *word -= 1 << (lane * LANE_BITS));
                }
            }
        }
    }

    pub fn rebuild_lists(&mut self, wiring: &Wiring, lists: &mut [List]) {
        for (mv, (action, list)) in wiring.actions.iter().zip(lists).enumerate() {
            let slots = &mut self.slots[mv][..];
            let (words, places) =
                (&self.obstacles[mv / LANES * self.cells..], &mut list.places[..]);
            let (top_bit, mut length) = ((NO_OBSTACLE + 1) << (mv % LANES * LANE_BITS), 0);
            for row in wiring.cells.rows(action.places) {
                for ((cell, word), slot) in
                    row.clone().zip(&words[row.clone()]).zip(&mut slots[row])
                {
                    (places[length], *slot) = (cell as u32, length as u32);
                    length += usize::from(word & top_bit == 0);
                }
            }
            list.length = length;
        }
    }

    /// Corrects the counts. If `LISTS`, the `lists` follow.
    ///
    /// Whether a count leaves or reaches 0 is as good as a coin toss, so no branch asks. The top
    /// bits that change are gathered in one word, each effect's a place lower than the last one's.
    #[inline(always)]
    pub fn apply<const LISTS: bool>(
        &mut self,
        effects: &[Effect],
        homes: &Homes,
        cell: usize,
        lists: &mut [List],
    ) {
        let (obstacles, slots, cells) = (&mut self.obstacles[..], &mut self.slots[..], self.cells);
        for effects in effects.chunks(LANE_BITS) {
            let (mut opened, mut closed) = (0, 0);
            for (index, effect) in effects.iter().enumerate() {
                let near = homes.near(cell, effect.step);
                let word = &mut obstacles[effect.group * cells + near];
                let (before, after) = (*word, word.wrapping_add(effect.gains));
                *word = after;
                opened |= (before & !after & TOP_BITS) >> index;
                closed |= (after & !before & TOP_BITS) >> index;
                if LISTS {
                    self.touched[LANE_BITS - 1 - index] =
                        ((effect.group * LANES) as u32, near as u32);
                }
            }
            if !LISTS {
                continue;
            }
            let place = |bit: usize| {
                let (first_move, cell) = self.touched[bit % LANE_BITS];
                (first_move as usize + bit / LANE_BITS, cell as usize)
            };
            for (mv, cell) in ones(closed).map(place) {
                let (slots, list) = (&mut slots[mv][..], &mut lists[mv]);
                let slot = slots[cell];
                slots[list.swap_remove(slot)] = slot;
            }
            for (mv, cell) in ones(opened).map(place) {
                slots[mv][cell] = lists[mv].push(cell as u32);
            }
        }
    }

    /// Reads what an event at `cell` will need, so that the waits for memory overlap.
    #[inline(always)]
    pub fn fetch(&self, cell: usize) {
        let counts = self.obstacles[cell..].iter().step_by(self.cells).copied();
        let slots = self.slots.iter().map(|slots| u64::from(slots[cell]));
        std::hint::black_box(counts.chain(slots).fold(0, |all, word| all ^ word));
    }
}
