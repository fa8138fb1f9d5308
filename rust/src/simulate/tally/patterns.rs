//! Counts short patterns along x.
//!
//! All follow from the numbers of windows of 1 to 4 sites that are wholly occupied or wholly empty.
//! The pairs give some of those, and a window is not looked for if a shorter one never occurs. So
//! a rule that leaves no three sites alike in a row has its patterns without any further counting.

use super::adders::BatchAdder;
use super::lines::Lines;
use crate::simulate::vector::{Register, Word};

/// The patterns behind the local and cluster densities.
pub const PATTERNS: [&str; 7] = ["11", "10", "00", "010", "101", "0110", "1001"];

/// Appends to `counts` each batch's count of each of [`PATTERNS`]. `pairs` starts at distance 0.
#[inline(always)]
pub fn count_patterns<R: Register>(rows: Lines, pairs: &[Word], counts: &mut Vec<Word>) {
    let ones = pairs[0].load::<R>();
    let two_ones = match pairs.get(1) {
        Some(adjacent) => adjacent.load(),
        None => windows::<R, 2>(rows, true, ones),
    };
    let falls = ones - two_ones - at_end(rows, End::Right, b"1");
    let rises = ones - two_ones - at_end(rows, End::Left, b"1");
    let (zeros, two_zeros) =
        (places::<R>(rows, 1) - ones, places::<R>(rows, 2) - two_ones - falls - rises);

    let (three_ones, three_zeros) = match pairs.get(2) {
        Some(apart) if rows.is_ring => {
            // Three sites a, b, c are alike when 1 - a - b - c + ab + bc + ac is 1, and not 0.
            let alike =
                places::<R>(rows, 3) - ones - ones - ones + two_ones + two_ones + apart.load();
            let full = match two_zeros.any() && alike.any() {
                true => windows::<R, 3>(rows, true, two_ones),
                false => alike,
            };
            (full, alike - full)
        }
        _ => (windows::<R, 3>(rows, true, two_ones), windows::<R, 3>(rows, false, two_zeros)),
    };
    let four_ones = windows::<R, 4>(rows, true, three_ones);
    let four_zeros = windows::<R, 4>(rows, false, three_zeros);

    let found = [
        two_ones,
        falls,
        two_zeros,
        enclosed_runs(rows, b"10", [ones, two_ones, three_ones]),
        enclosed_runs(rows, b"01", [zeros, two_zeros, three_zeros]),
        enclosed_runs(rows, b"110", [two_ones, three_ones, four_ones]),
        enclosed_runs(rows, b"001", [two_zeros, three_zeros, four_zeros]),
    ];
    for (pattern, count) in PATTERNS.into_iter().zip(found) {
        counts.push(if pattern.len() <= rows.length { count.word() } else { Word::default() });
    }
}

/// The places that a batch has for a window of `length` sites.
#[inline(always)]
fn places<R: Register>(rows: Lines, length: usize) -> R {
    R::splat((64 * rows.iter().len() * rows.places(length - 1)) as u64)
}

/// The runs of exactly k sites that touch no open end, from the windows of k, k + 1 and k + 2.
///
/// `ended` is such a run with the site that ends it.
#[inline(always)]
fn enclosed_runs<R: Register>(rows: Lines, ended: &[u8], [a, b, c]: [R; 3]) -> R {
    a - b - b + c - at_end(rows, End::Left, ended) - at_end(rows, End::Right, ended)
}

/// Counts the windows of `LENGTH` sites that all hold `value`, given the count of `shorter` ones.
///
/// It is cheaper to count the shorter ones that go no further. Two of those cannot start on
/// adjacent sites, so one bit serves for a couple of places.
#[inline(always)]
fn windows<R: Register, const LENGTH: usize>(rows: Lines, value: bool, shorter: R) -> R {
    let places = rows.places(LENGTH - 1);
    if places == 0 || !shorter.any() {
        return R::zeroed();
    }
    let mut stopped = BatchAdder::new();
    let mut others = at_end(rows, End::Right, &[b'0' + u8::from(value); LENGTH][1..]);
    for row in rows.iter() {
        for (group, sites) in row[..places].as_chunks::<16>().0.iter().enumerate() {
            let beyond: [_; LENGTH] =
                std::array::from_fn(|at| &row[rows.wrapped(16 * group + 15 + at)]);
            let site = |at: usize| if at < 16 { &sites[at] } else { beyond[at - 15] };
            stopped.add_eight(
                #[inline(always)]
                |couple| either_stops::<R, LENGTH>(value, |at| site(2 * couple + at)),
            );
        }
        for place in places / 16 * 16..places {
            let site = |at: usize| row[rows.wrapped(place + at)].load::<R>();
            let holds = |at| if value { site(at) } else { !site(at) };
            let mut stops = !holds(LENGTH - 1);
            for at in 0..LENGTH - 1 {
                stops = stops & holds(at);
            }
            others = others + stops.count_ones();
        }
    }
    shorter - stopped.total() - others
}

/// Where the window at site 0 or that at site 1 holds `value` in all but its last site.
#[inline(always)]
fn either_stops<'a, R: Register, const LENGTH: usize>(
    value: bool,
    site: impl Fn(usize) -> &'a Word,
) -> R {
    let [first, hinge, last]: [R; 3] =
        [site(0).load(), site(LENGTH - 1).load(), site(LENGTH).load()];
    let mut stops = if value { first.falls(hinge, last) } else { last.falls(hinge, first) };
    for at in 1..LENGTH - 1 {
        stops = if value { stops & site(at).load::<R>() } else { stops & !site(at).load::<R>() };
    }
    stops.pinned()
}

#[derive(Clone, Copy)]
enum End {
    Left,
    Right,
}

/// Counts the rows that read `pattern` inwards from an open end. A ring has none.
#[inline(always)]
fn at_end<R: Register>(rows: Lines, end: End, pattern: &[u8]) -> R {
    let mut count = R::zeroed();
    if rows.is_ring || rows.length < pattern.len() {
        return count;
    }
    for row in rows.iter() {
        let mut matches = !R::zeroed();
        for (depth, &wanted) in pattern.iter().enumerate() {
            let site = match end {
                End::Left => row[depth].load(),
                End::Right => row[rows.length - 1 - depth].load(),
            };
            matches = matches & if wanted == b'1' { site } else { !site };
        }
        count = count + matches.count_ones();
    }
    count
}
