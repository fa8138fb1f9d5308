//! A rule as a Boolean circuit over comparisons of times.
//!
//! A move happens unless it is blocked at its own time. A site is occupied by then if it started
//! so, or if a move that fills it happened earlier. So "blocked" is an OR of clauses, a clause is
//! an AND of terms, and a term is an OR of sources. The gates list those sources in order.
//!
//! Places are counted in a window of 2 × reach + 1 rows, with the move's own row in the middle.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rule::{Chain, Move};
use crate::work::{Error, Result};

/// Beyond this, one sweep of a few sites would take too long for Ctrl-C to be answered.
const MOST_GATES: usize = 200_000;

/// The comparison, made in every row, of move `first` from `gap` rows back with move `second`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pair {
    pub first: usize,
    pub second: usize,
    pub gap: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The site in this row of the window started occupied.
    Initial { row: usize },
    /// Move `mv` in `row` happened, and was the earlier of `pair`, in which it is `first` or not.
    Rival { row: usize, mv: usize, pair: usize, first: bool },
}

/// The largest part of the circuit that a gate completes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closes {
    Nothing,
    Term,
    Clause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate(pub Source, pub Closes);

/// A view of a circuit. The kernel is inlined, so a constant view compiles to straight code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circuit<'a> {
    /// The greatest distance between two moves that are compared.
    pub reach: usize,
    pub pairs: &'a [Pair],
    pub gates: &'a [Gate],
    /// Where the gates of each move end.
    pub ends: &'a [usize],
}

impl Circuit<'_> {
    #[inline(always)]
    pub fn moves(&self) -> usize {
        self.ends.len()
    }
}

/// The circuit for which the kernel is also compiled as a constant. It is used when the derived
/// circuit equals it, so it can change the speed and nothing else.
pub const RIVIERA: Circuit = {
    const fn rival(row: usize, closes: Closes) -> Gate {
        Gate(Source::Rival { row, mv: 0, pair: 2 - row.abs_diff(2), first: row < 2 }, closes)
    }
    use Closes::{Clause, Term};
    Circuit {
        reach: 2,
        pairs: &[Pair { first: 0, second: 0, gap: 2 }, Pair { first: 0, second: 0, gap: 1 }],
        gates: &[
            rival(0, Term),
            rival(1, Clause),
            rival(1, Term),
            rival(3, Clause),
            rival(3, Term),
            rival(4, Clause),
        ],
        ends: &[6],
    }
};

/// Owns the circuit of a rule.
#[derive(Default)]
pub struct Wiring {
    reach: usize,
    pairs: Vec<Pair>,
    pair_numbers: FxHashMap<Pair, usize>,
    gates: Vec<Gate>,
    ends: Vec<usize>,
}

impl Wiring {
    pub fn new(chain: &Chain) -> Result<Self> {
        let sites = chain.moves.iter().flat_map(clauses).flatten().flatten();
        let shifts = FxHashSet::from_iter(sites).into_iter().flat_map(|site| fillers(chain, site));
        let reach = shifts.map(|(_, shift)| shift.unsigned_abs()).max().unwrap_or(0);

        let mut wiring = Self { reach, ..Self::default() };
        for (index, mv) in chain.moves.iter().enumerate() {
            for clause in clauses(mv) {
                wiring.add_clause(chain, index, &clause)?;
            }
            wiring.ends.push(wiring.gates.len());
        }
        Ok(wiring)
    }

    pub fn circuit(&self) -> Circuit<'_> {
        Circuit { reach: self.reach, pairs: &self.pairs, gates: &self.gates, ends: &self.ends }
    }

    fn add_clause(&mut self, chain: &Chain, mv: usize, clause: &[Vec<isize>]) -> Result<()> {
        let start = self.gates.len();
        for sites in clause {
            let sources = self.sources(chain, mv, sites);
            let Some((last, others)) = sources.split_last() else {
                // Nothing can make this term true, so the clause never blocks.
                self.gates.truncate(start);
                return Ok(());
            };
            self.gates.extend(others.iter().map(|&source| Gate(source, Closes::Nothing)));
            self.gates.push(Gate(*last, Closes::Term));
            if self.gates.len() > MOST_GATES {
                return Err(Error::Refused(format!(
                    "the rule is too intricate to simulate: its moves can block each other \
                     in more than {MOST_GATES} ways"
                )));
            }
        }
        if let Some(last) = self.gates.last_mut() {
            last.1 = Closes::Clause;
        }
        Ok(())
    }

    /// All that can have occupied one of `sites` by the time of move `own`.
    fn sources(&mut self, chain: &Chain, own: usize, sites: &[isize]) -> Vec<Source> {
        let reach = self.reach;
        let row = |offset| reach.wrapping_add_signed(offset);
        let mut rivals: Vec<_> = sites.iter().flat_map(|&site| fillers(chain, site)).collect();
        rivals.retain(|&rival| rival != (own, 0));
        rivals.sort_unstable();
        rivals.dedup();

        let initial = if chain.p.is_one() { &[] } else { sites };
        let mut sources: Vec<_> =
            initial.iter().map(|&s| Source::Initial { row: row(s) }).collect();
        for (mv, shift) in rivals {
            let (first, gap) = ((shift, mv) < (0, own), shift.unsigned_abs());
            let pair = match first {
                true => self.number(Pair { first: mv, second: own, gap }),
                false => self.number(Pair { first: own, second: mv, gap }),
            };
            sources.push(Source::Rival { row: row(shift), mv, pair, first });
        }
        sources
    }

    fn number(&mut self, pair: Pair) -> usize {
        *self.pair_numbers.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.pairs.len() - 1
        })
    }
}

/// The ways to block `mv`: a clause blocks when each of its terms has an occupied site.
///
/// The sites that block on their own share one term, since they have most rivals in common.
fn clauses(mv: &Move) -> impl Iterator<Item = Vec<Vec<isize>>> {
    let (single, joint): (Vec<_>, Vec<_>) = mv.blocked_by.iter().partition(|set| set.len() == 1);
    let alone = mv.fill.iter().chain(single.into_iter().flatten()).copied().collect();
    let together = joint.into_iter().map(|set| set.iter().map(|&site| vec![site]).collect());
    std::iter::once(vec![alone]).chain(together)
}

/// The moves that fill the site at `offset`, each with the offset of its own position.
fn fillers(chain: &Chain, offset: isize) -> impl Iterator<Item = (usize, isize)> {
    let moves = chain.moves.iter().enumerate();
    moves.flat_map(move |(index, mv)| mv.fill.iter().map(move |filled| (index, offset - filled)))
}
