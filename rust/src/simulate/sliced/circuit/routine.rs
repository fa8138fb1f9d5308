//! Runs the same logic at a row of sites, after checking that it stays inside its arrays.

use super::builder::Builder;
#[cfg(target_arch = "x86_64")]
use super::compiler::MachineCode;
use super::interpreter::Interpreter;
use super::program::{ARRAYS, Cursors, Grain, ONES, Program, REPORT, SCRATCH};
use crate::simulate::sliced::share::{Share, Spacing};
use crate::simulate::vector::{Backend, Half, Word};

/// Short logic is written out for this many sites, which then share their words in registers.
const UNROLLED_SITES: usize = 8;
const SHORT: usize = 64;
/// No offset, stride or run is as long as this.
const FAR: usize = 1 << (usize::BITS / 2 - 1);

/// An array to read, and the index in it of the first site's word.
pub type Input<'a> = (&'a [Word], usize);
pub const UNUSED: Input = (&[], 0);

pub struct Routine {
    single: Loop,
    unrolled: Option<Loop>,
    strides: [isize; ARRAYS],
    grain: Grain,
    /// For each array, the least and the greatest offset that one site touches.
    extents: [Option<(isize, isize)>; SCRATCH],
    scratch: Vec<Word>,
}

impl Routine {
    /// `strides` are the words from one site to the next, in the output and then in the inputs.
    pub fn new(
        [a, b, c, d]: [isize; SCRATCH],
        grain: Grain,
        backend: Backend,
        logic: impl Fn(&mut Builder),
    ) -> Self {
        let strides = [a, b, c, d, 0];
        let single = Builder::program(strides, 1, &logic);
        let unrolled = (single.instructions.len() <= SHORT)
            .then(|| Builder::program(strides, UNROLLED_SITES, &logic));
        let words = unrolled.iter().map(|unrolled| unrolled.scratch_words);
        let mut scratch = vec![Word::default(); words.fold(single.scratch_words, usize::max)];
        scratch[ONES.offset as usize] = Word::ONES;
        let extents: [_; _] = std::array::from_fn(|array| single.extent(array));
        let offsets = extents.iter().flatten().flat_map(|&(least, greatest)| [least, greatest]);
        assert!(offsets.chain([a, b, c, d]).all(|words| words.unsigned_abs() < FAR));
        let unrolled = unrolled.map(|unrolled| Loop::new(&unrolled, grain, backend));
        Self {
            single: Loop::new(&single, grain, backend),
            unrolled,
            strides,
            grain,
            extents,
            scratch,
        }
    }

    /// Does `sites` sites, and tells whether any bit was reported.
    #[inline(always)]
    pub fn run(
        &mut self,
        share: Share,
        (output, at): (&mut [Word], usize),
        inputs: [Input; 3],
        sites: usize,
    ) -> bool {
        let Some(steps) = sites.checked_sub(1) else { return false };
        assert!(steps < FAR && (share == Share::All) == (self.grain == Grain::Words));
        self.scratch[REPORT.offset as usize] = Word::default();
        let mut cursors: Cursors = [self.scratch.as_mut_ptr().cast(); ARRAYS];
        let [a, b, c] = inputs.map(|(words, at)| (words.as_ptr().cast_mut(), words.len(), at));
        let arrays = [(output.as_mut_ptr(), output.len(), at), a, b, c];
        for (array, (words, length, first)) in arrays.into_iter().enumerate() {
            if let Some((least, greatest)) = self.extents[array] {
                // No term reaches 2^62, so no sum overflows.
                let travel = steps as isize * self.strides[array];
                assert!(first < length && first as isize + least + travel.min(0) >= 0);
                assert!(first as isize + greatest + travel.max(0) < length as isize);
                let spacing = Spacing::new(self.grain.is_apart(array), length);
                cursors[array] =
                    words.cast::<Half>().wrapping_add(spacing.index(first, share.index()));
            }
        }

        // SAFETY: the loops visit `sites` sites between them, and the extents of each were found
        // to be inside the arrays. A builder stores only to the output and the scratch space, which
        // are borrowed mutably. The scratch space has room for either program.
        unsafe {
            let mut done = 0;
            if let (Some(unrolled), rounds @ 1..) = (&self.unrolled, sites / UNROLLED_SITES) {
                unrolled.run(cursors, rounds);
                done = rounds * UNROLLED_SITES;
            }
            if done < sites {
                for (array, cursor) in cursors.iter_mut().enumerate() {
                    let words = self.strides[array] * done as isize;
                    *cursor = cursor.wrapping_offset(self.grain.halves(array, words));
                }
                self.single.run(cursors, sites - done);
            }
        }
        self.scratch[REPORT.offset as usize].0.iter().fold(0, |all, lane| all | lane) != 0
    }

    #[cfg(all(test, target_arch = "x86_64"))]
    pub fn is_compiled(&self) -> bool {
        matches!(self.single, Loop::Compiled(_))
    }
}

enum Loop {
    #[cfg(target_arch = "x86_64")]
    Compiled(MachineCode),
    Interpreted(Interpreter),
}

impl Loop {
    fn new(program: &Program, grain: Grain, backend: Backend) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(code) = MachineCode::new(program, grain, backend) {
            return Self::Compiled(code);
        }
        Self::Interpreted(Interpreter::new(program, grain, backend))
    }

    /// # Safety
    ///
    /// As for [`Interpreter::run`], and `rounds` must be at least 1.
    #[inline(always)]
    unsafe fn run(&self, cursors: Cursors, rounds: usize) {
        // SAFETY: the caller vouches for both.
        unsafe {
            match self {
                #[cfg(target_arch = "x86_64")]
                Self::Compiled(code) => code.run(cursors, rounds),
                Self::Interpreted(interpreter) => interpreter.run(cursors, rounds),
            }
        }
    }
}
