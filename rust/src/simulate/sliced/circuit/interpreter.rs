//! Runs a program on any processor. It is also the reference for the compiler.
//!
//! The latest result stays in registers. Most gates go on from it, and then neither load it nor
//! wait for its store. The same steps come round for every site, so their branches are predicted.

use super::program::{ARRAYS, Cursors, Instruction, Operation, Place, Program};
use crate::simulate::sliced::split::Split;
use crate::simulate::vector::{Backend, HalfRegister, Kernel, Register, vectorised};

/// Combines the latest result with the word at `other`.
struct Step {
    /// Loaded first, unless the latest result is already that value.
    load: Option<Place>,
    operation: Operation,
    /// Whether `other` is the operation's first operand.
    is_swapped: bool,
    other: Place,
    /// There is none if only the next step wants the result.
    store: Option<Place>,
}

pub struct Interpreter {
    steps: Vec<Step>,
    strides: [isize; ARRAYS],
    split: Split,
    backend: Backend,
}

impl Interpreter {
    pub fn new(program: &Program, backend: Backend) -> Self {
        let (mut steps, mut latest) = (Vec::<Step>::new(), None);
        for &Instruction { operation, operands: [a, b], result, .. } in &program.instructions {
            let is_swapped = latest == Some(b.place);
            let (held, other) = if is_swapped { (b, a) } else { (a, b) };
            let load = (latest != Some(held.place)).then_some(held.place);
            let is_reread = operation != Operation::Copy && other.place == held.place;
            if let Some(before) = steps.last_mut()
                && before.operation != Operation::Copy
                && (load.is_none() && held.next_use.is_none() && !is_reread)
            {
                before.store = None;
            }
            let (other, store) = (other.place, Some(result.place));
            steps.push(Step { load, operation, is_swapped, other, store });
            latest = Some(if operation == Operation::Copy { a.place } else { result.place });
        }
        Self { steps, strides: program.strides, split: program.split, backend }
    }

    /// # Safety
    ///
    /// In each of the `rounds`, every place that the program reads must be readable, and every
    /// place that it writes must be writable.
    pub unsafe fn run(&self, cursors: Cursors, rounds: usize) {
        self.backend.run(Interpretation { interpreter: self, cursors, rounds });
    }
}

struct Interpretation<'a> {
    interpreter: &'a Interpreter,
    cursors: Cursors,
    rounds: usize,
}

impl Kernel for Interpretation<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        match self.interpreter.split {
            Split::Whole => vectorised!(R, self.run_on::<R>()),
            Split::Halves => vectorised!(R, self.run_on::<HalfRegister>()),
        }
    }
}

impl Interpretation<'_> {
    /// `R` is as wide as a gate.
    #[inline(always)]
    fn run_on<R: Register>(self) {
        let Self { interpreter, mut cursors, rounds } = self;
        let (steps, mut latest) = (&interpreter.steps[..], R::zeroed());
        for _ in 0..rounds {
            let at = |Place { array, offset }| cursors[array].wrapping_offset(offset).cast::<R>();
            for step in steps {
                // SAFETY: only `run` makes this kernel, and its caller vouches for the places.
                unsafe {
                    if let Some(place) = step.load {
                        latest = *at(place);
                    }
                    let other = at(step.other);
                    latest = match step.operation {
                        Operation::And => latest & *other,
                        Operation::Or => latest | *other,
                        Operation::Xor => latest ^ *other,
                        Operation::AndNot if step.is_swapped => latest & !*other,
                        Operation::AndNot => *other & !latest,
                        Operation::Copy => latest,
                    };
                    if let Some(place) = step.store {
                        *at(place) = latest;
                    }
                }
            }
            for (cursor, stride) in cursors.iter_mut().zip(interpreter.strides) {
                *cursor = cursor.wrapping_offset(stride);
            }
        }
    }
}
