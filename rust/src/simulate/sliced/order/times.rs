//! The early digits of a block's times: how they are drawn, held and compared.
//!
//! A clock is held as its coin and then its digits, least significant first. But each of those
//! words is XORed with the next. This Gray code makes a comparison four operations to a digit, where
//! plain digits take five.
//!
//! A move of rate r takes the earliest of r *candidates*. If a rule has such a move, each clock has
//! further words: the replicas in which just one candidate has the earliest digits, and then for
//! each candidate those in which it is beaten.

use crate::simulate::random::{Generator, LateDigits};
use crate::simulate::sliced::obstacle::GREATEST_RATE;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::{Register, Word, vectorised};

/// Compiles `$body` for each common number of digits, so that the loops over them are unrolled.
macro_rules! with_digits {
    ($register:ty, $count:expr, |$digits:ident| $body:expr) => {
        with_digits!(@ $register, $count, $digits, $body, 7 8 9 10 11 12)
    };
    (@ $register:ty, $count:expr, $digits:ident, $body:expr, $($common:literal)*) => {
        match $count {
            $($common => vectorised!($register, { let $digits = $common; $body }),)*
            $digits => vectorised!($register, $body),
        }
    };
}
pub(super) use with_digits;

/// Calls `$step` with each index below `$count`. The compiler would keep a loop, so the calls for
/// the indices that are listed are written out.
macro_rules! written_out {
    ($count:expr, [$($listed:literal)*], |$index:ident| $step:expr) => {{
        let mut step = std::convert::identity(#[inline(always)] |$index: usize| $step);
        $(if (0..$count).contains(&$listed) { step($listed) })*
        for index in [$($listed),*].len()..$count {
            step(index);
        }
    }};
}

/// The words that hold one clock.
pub fn clock_words(plan: &Plan) -> usize {
    1 + plan.digits + if plan.greatest_rate > 1 { 1 + plan.greatest_rate } else { 0 }
}

/// The part of a block's stream that gives the times. It starts again after the last layer.
#[derive(Clone, Copy)]
pub struct Times<R: Register> {
    pub late: LateDigits,
    start: Generator<R>,
    generator: Generator<R>,
    words_left: usize,
}

impl<R: Register> Times<R> {
    /// Takes over `generator`, whose next word gives the key of the late digits.
    #[inline(always)]
    pub fn new(mut generator: Generator<R>) -> Self {
        let late = LateDigits(generator.draw().word().0[0]);
        Self { late, start: generator, generator, words_left: 0 }
    }

    pub fn restart(&mut self) {
        self.words_left = 0;
    }

    /// Fills `words` with the clocks of the next sites.
    #[inline(always)]
    pub fn draw(&mut self, plan: &Plan, mut words: &mut [Word]) {
        while !words.is_empty() {
            if self.words_left == 0 {
                let all = plan.layout.lattice.sites() * plan.moves() * clock_words(plan);
                (self.generator, self.words_left) = (self.start, all);
            }
            let (clocks, rest) = words.split_at_mut(words.len().min(self.words_left));
            (words, self.words_left) = (rest, self.words_left - clocks.len());
            // A local copy of the generator stays in registers.
            let state = &mut self.generator;
            if plan.greatest_rate == 1 {
                with_digits!(R, plan.digits, |digits| {
                    let (mut generator, mut clocks) = (*state, clocks);
                    while let Some(clock) = clocks.split_off_mut(..1 + digits) {
                        draw_uniform(&mut generator, clock);
                    }
                    *state = generator;
                });
            } else {
                vectorised!(R, {
                    let (mut generator, rates) = (*state, plan.rates.iter().cycle());
                    for (clock, &rate) in clocks.chunks_exact_mut(clock_words(plan)).zip(rates) {
                        draw_earliest(&mut generator, rate, clock.split_at_mut(1 + plan.digits));
                    }
                    *state = generator;
                });
            }
        }
    }
}

/// The stream gives the coin, and then the digits from the least significant up.
#[inline(always)]
fn draw_uniform<R: Register>(generator: &mut Generator<R>, clock: &mut [Word]) {
    let mut lower = generator.draw();
    let digits = clock.len() - 1;
    written_out!(digits, [0 1 2 3 4 5 6 7 8 9 10 11], |place| {
        let digit = generator.draw();
        (clock[place], lower) = ((lower ^ digit).word(), digit);
    });
    clock[digits] = lower.word();
}

/// The stream gives a digit of each candidate, from the most significant down, and then the coin.
#[inline(always)]
fn draw_earliest<R: Register>(
    generator: &mut Generator<R>,
    rate: usize,
    (time, candidates): (&mut [Word], &mut [Word]),
) {
    let (alone, beaten) = candidates.split_first_mut().expect("a rule with rates has room");
    let (beaten, mut drawn) = (&mut beaten[..rate], [Word::default(); GREATEST_RATE]);
    beaten.fill(Word::default());
    let mut higher = R::zeroed();
    for word in time[1..].iter_mut().rev() {
        // The earliest has a 1 only if all that are not yet beaten have.
        let mut digit = !R::zeroed();
        for (drawn, beaten) in drawn.iter_mut().zip(&*beaten) {
            let own = generator.draw() | beaten.load();
            (*drawn, digit) = (own.word(), digit & own);
        }
        for (drawn, beaten) in drawn.iter().zip(&mut *beaten) {
            *beaten = (beaten.load::<R>() | drawn.load::<R>() & !digit).word();
        }
        (*word, higher) = ((digit ^ higher).word(), digit);
    }
    time[0] = (generator.draw() ^ higher).word();
    let mut level = Exceptions::<R>::new(!R::zeroed());
    for beaten in beaten {
        level.take(beaten.load());
    }
    *alone = level.at_most_one.word();
}

/// The replicas in which none of some words has a 0, and those in which at most one has.
pub struct Exceptions<R: Register> {
    pub none: R,
    pub at_most_one: R,
}

impl<R: Register> Exceptions<R> {
    #[inline(always)]
    pub fn new(first: R) -> Self {
        Self { none: first, at_most_one: !R::zeroed() }
    }

    #[inline(always)]
    pub fn take(&mut self, word: R) {
        (self.none, self.at_most_one) = (self.none & word, self.none | self.at_most_one & word);
    }
}

/// Finds where each of `firsts` is the earlier, and where the digits differ. A tie goes by the coin
/// of `second`. `found` gets them an `R` at a time, after the index of the pair and of that part.
///
/// The answer is the digit of `second` at the highest place where they differ. That is the XOR of
/// its Gray code from the top down to that place.
#[inline(always)]
pub fn compare<R: Register, const N: usize>(
    firsts: [&[Word]; N],
    second: &[Word],
    mut found: impl FnMut((usize, usize), R, R),
) {
    written_out!(size_of::<Word>() / size_of::<R>(), [0 1], |part| {
        let load = |word: &Word| word.parts::<R>()[part];
        let mut so_far = [(load(&second[0]), R::zeroed()); N];
        written_out!(second.len() - 1, [0 1 2 3 4 5 6 7 8 9 10 11], |place| {
            let digit = load(&second[1 + place]).pinned();
            for ((earlier, differs), first) in so_far.iter_mut().zip(firsts) {
                let difference = load(&first[1 + place]) ^ digit;
                *earlier = (digit ^ *earlier & !difference).pinned();
                *differs = (*differs | difference).pinned();
            }
        });
        for (pair, (earlier, differs)) in so_far.into_iter().enumerate() {
            found((pair, part), earlier, differs);
        }
    });
}

/// The coin of a clock's `time` in one replica.
pub fn coin(time: &[Word], replica: usize) -> bool {
    time.iter().fold(false, |coin, word| coin ^ word.bit(replica))
}
