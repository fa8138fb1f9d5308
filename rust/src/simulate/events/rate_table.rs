//! Tells from a place's *level* what its rate is, and so in which list it stands.
//!
//! The level is where the rates of the place's move begin in the table, plus the index that its
//! counts give, plus the table's whole length for each obstacle.

use rustc_hash::{FxHashMap, FxHashSet};

/// The list of a place that has an obstacle, or a rate of 0.
pub const NO_LIST: u32 = u32::MAX;

pub struct RateTable {
    /// The list for each level, and last [`NO_LIST`] for all higher ones.
    pub lists: Vec<u32>,
    /// For each action, its lowest level. Actions that have the same rates share their levels.
    pub first_levels: Vec<u32>,
    /// For each list, its rate, and the number of actions that can have that rate.
    pub rates: Vec<(u128, usize)>,
}

impl RateTable {
    /// From the rates of each action, by the index of its counts.
    pub fn new<'a>(actions: impl Iterator<Item = &'a [u128]>) -> Self {
        let (mut lists, mut first_levels, mut rates) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known_actions, mut known_rates) = (FxHashMap::default(), FxHashMap::default());
        for action in actions {
            let (first, its_lists) = known_actions.entry(action).or_insert_with(|| {
                let first = lists.len();
                lists.extend(action.iter().map(|&rate| match rate {
                    0 => NO_LIST,
                    _ => *known_rates.entry(rate).or_insert_with(|| {
                        rates.push((rate, 0));
                        rates.len() as u32 - 1
                    }),
                }));
                let mut distinct = FxHashSet::from_iter(lists[first..].iter().copied());
                distinct.remove(&NO_LIST);
                (first as u32, distinct)
            });
            first_levels.push(*first);
            its_lists.iter().for_each(|&list| rates[list as usize].1 += 1);
        }
        lists.push(NO_LIST);
        Self { lists, first_levels, rates }
    }

    /// What one obstacle adds to a level.
    pub fn obstacle(&self) -> u32 {
        self.lists.len() as u32 - 1
    }
}
