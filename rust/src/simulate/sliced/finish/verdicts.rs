//! Compares the times of one move, at a strip of sites, with every deadline.
//!
//! A *verdict* is two masks for one site and deadline: the replicas in which the move is known to
//! have happened before it, and those in which it happened and is *level*, having the deadline's
//! own early digits. After a site's verdicts come its level replicas that are not *plain*.

use crate::simulate::random::LateDigits;
use crate::simulate::sliced::circuit::builder::{Bits, Builder};
use crate::simulate::sliced::circuit::routine::Routine;
use crate::simulate::sliced::order::times::clock_words;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::sliced::split::Split::Whole;
use crate::simulate::vector::{LANES, Register, Word};

const CLOCK: usize = 1;
const HAPPENED: usize = 2;
const PLAIN: usize = 3;

/// A strip has about this many verdicts, which stay in the first-level cache.
const VERDICTS: usize = 128;
/// For each set of lanes, as the bits of a byte, a list that begins with its members.
const MEMBERS: [[u32; LANES]; 1 << LANES] = {
    let (mut lists, mut set) = ([[0; _]; _], 1usize);
    while set < 1 << LANES {
        let highest = set.ilog2();
        lists[set] = lists[set ^ 1 << highest];
        lists[set][set.count_ones() as usize - 1] = highest;
        set += 1;
    }
    lists
};

pub struct Verdicts {
    pub most_sites: usize,
    /// For each site, the replicas in which its late digits follow from its address alone.
    pub plain: Vec<Word>,
    /// The late digits of each deadline.
    deadlines: Vec<u64>,
    compare: Routine,
    masks: Vec<[Word; 2]>,
    /// For each verdict, the clocks from the strip's first to its own, and its deadline.
    subjects: Vec<(usize, u64)>,
    /// Room to list every lane of every verdict.
    lanes: Vec<u32>,
}

impl Verdicts {
    pub fn new(plan: &Plan) -> Self {
        let late = |rung: u128| (rung << plan.digits >> 64) as u64;
        let deadlines = Vec::from_iter(plan.deadlines().map(late));
        let (width, moves) = (deadlines.len() + 1, plan.moves());
        let most_sites = VERDICTS.div_ceil(width);
        let verdicts = most_sites * width;
        let subject = |at: usize| (at / width * moves, *deadlines.get(at % width).unwrap_or(&0));
        let strides = [2 * width, moves * clock_words(plan), moves, 1].map(usize::cast_signed);
        Self {
            most_sites,
            plain: vec![Word::default(); most_sites],
            compare: Routine::new(strides, [Whole; _], plan.backend, |circuit| {
                compare(circuit, plan)
            }),
            masks: vec![Default::default(); verdicts],
            subjects: (0..verdicts).map(subject).collect(),
            lanes: vec![0; verdicts * LANES],
            deadlines,
        }
    }

    /// The first site's clock and outcome are at the starts of `clocks` and `happened`.
    #[inline(always)]
    pub fn by_early_digits(&mut self, clocks: &[Word], happened: &[Word], sites: usize) {
        let inputs = [(clocks, 0), (happened, 0), (&self.plain[..], 0)];
        self.compare.run(0, (self.masks.as_flattened_mut(), 0), inputs, sites);
    }

    /// Decides the level replicas as if all were plain. `first` is the number of the first clock.
    ///
    /// There is about one for each verdict, so a branch for each would be as good as a coin toss.
    /// Instead the lanes that have any are listed, and a pass over the list decides one in each.
    /// The few lanes that have more stay in the list for a further pass.
    #[inline(always)]
    pub fn by_address<R: Register>(&mut self, sites: usize, late: LateDigits, first: usize) {
        let count = sites * self.width();
        let (masks, subjects) = (&mut self.masks[..count], &self.subjects[..count]);
        let (lanes, mut listed) = (&mut self.lanes[..], 0);
        for (verdict, [_, level]) in (0..).zip(&*masks) {
            let set = level.load::<R>().nonzero_lanes() as u8;
            let members = MEMBERS[usize::from(set)];
            for (entry, lane) in lanes[listed..][..LANES].iter_mut().zip(members) {
                *entry = verdict * LANES as u32 + lane;
            }
            listed += set.count_ones() as usize;
        }
        let mut pass = 0;
        while listed > 0 {
            let mut kept = 0;
            for at in 0..listed {
                let (verdict, lane) = (lanes[at] as usize / LANES, lanes[at] as usize % LANES);
                let ([before, level], (clocks, deadline)) =
                    (&mut masks[verdict], subjects[verdict]);
                let bits = (0..pass).fold(level.0[lane], |bits, _| bits & (bits - 1));
                let bit = bits.trailing_zeros() as usize;
                let in_time = late.of(first + clocks, 0, 64 * lane + bit) < deadline;
                before.0[lane] |= u64::from(in_time) << bit;
                lanes[kept] = lanes[at];
                kept += usize::from(bits & (bits - 1) != 0);
            }
            (listed, pass) = (kept, pass + 1);
        }
    }

    /// Decides anew those that are not plain, given the `late_digits` at a site in a replica.
    #[inline(always)]
    pub fn mend<R: Register>(&mut self, sites: usize, late_digits: impl Fn(usize, usize) -> u64) {
        let width = self.width();
        for (site, masks) in self.masks.chunks_mut(width).take(sites).enumerate() {
            let ([others, _], verdicts) = masks.split_last_mut().expect("a site has a last mask");
            R::for_each_replica(
                others,
                #[inline(always)]
                |replica| {
                    let (late, lane, bit) =
                        (late_digits(site, replica), replica / 64, 1 << (replica % 64));
                    for ([before, level], &deadline) in verdicts.iter_mut().zip(&self.deadlines) {
                        let level = level.0[lane] & bit;
                        before.0[lane] =
                            before.0[lane] & !level | if late < deadline { level } else { 0 };
                    }
                },
            );
        }
    }

    /// For each site, the replicas in which its move had happened by a deadline.
    #[inline(always)]
    pub fn before(&self, sites: usize, deadline: usize) -> impl Iterator<Item = &Word> {
        (0..sites).map(move |site| &self.masks[site * self.width() + deadline][0])
    }

    #[inline(always)]
    fn width(&self) -> usize {
        self.deadlines.len() + 1
    }
}

/// Writes the masks of one clock. Deadlines that begin with the same digits share those gates.
fn compare(circuit: &mut Builder, plan: &Plan) {
    let (mut any_level, mut word) = (Bits::NONE, 0);
    for rung in plan.deadlines() {
        let (gray, happened) = (rung ^ rung >> 1, circuit.load(HAPPENED, 0));
        let (mut before, mut level) = (None, happened);
        for place in 0..plan.digits {
            let digit = circuit.load(CLOCK, (plan.digits - place) as isize);
            let bit = |number: u128| number >> (127 - place) & 1 == 1;
            // As between two clocks, the answer is an XOR over the deadline's Gray code.
            if bit(gray) {
                before = Some(before.map_or(level, |before| circuit.xor(before, level)));
            }
            level = circuit.and(level, digit.negated_if(!bit(gray)));
        }
        let before = circuit.any(before, |circuit, before| circuit.and(before, !level));
        circuit.store(word, before);
        circuit.store(word + 1, level);
        (any_level, word) = (circuit.or(any_level, level), word + 2);
    }
    let plain = circuit.load(PLAIN, 0);
    let others = circuit.and(any_level, !plain);
    circuit.store(word, others);
}
