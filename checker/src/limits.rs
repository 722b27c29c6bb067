//! The stated limits, and the meter that bounds time and memory.

use std::cell::Cell;
use std::fmt;

/// A resource that a file may not use without bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The size of a file.
    FileSize,
    /// The size of a program, or of one formula in a certificate.
    TextSize,
    /// The length of a name.
    Name,
    /// The depth of parentheses, signs and branches.
    Nesting,
    /// The size of a numerator or denominator, written or computed.
    Digits,
    /// The degree of a polynomial.
    Degree,
    /// The number of terms in a polynomial.
    Terms,
    /// The number of paths through a stage.
    Paths,
    /// The number of cells of a stage.
    Cells,
    /// The number of disjuncts of a condition.
    Disjuncts,
    /// The total work of one check.
    Work,
    /// The number of guards of a piecewise function.
    Guards,
    /// The length of a program once its loops are unrolled, or of its twin.
    Instructions,
    /// No rule divides by 0. If one did, the check would stop here.
    ZeroDivisor,
    /// The length of a quotient, a power or a floor, as it is printed.
    TermSize,
}

impl Limit {
    #[inline]
    fn stated(self) -> (usize, &'static str) {
        match self {
            Limit::FileSize => (32 << 20, "bytes in a file"),
            Limit::TextSize => (2 << 20, "bytes in a program or formula"),
            Limit::Name => (256, "bytes in a name"),
            Limit::Nesting => (64, "levels of nesting"),
            Limit::Digits => (20_000, "digits in a number"),
            Limit::Degree => (64, "as the degree of a polynomial"),
            Limit::Terms => (10_000, "terms in a polynomial"),
            Limit::Paths => (10_000, "paths through a stage"),
            Limit::Cells => (10_000, "cells in a stage"),
            Limit::Disjuncts => (4_096, "disjuncts in a condition"),
            Limit::Work => (200_000_000, "units of work"),
            Limit::Guards => (10_000, "guards in a function"),
            Limit::Instructions => (250_000, "instructions in an unrolled program or a twin"),
            Limit::ZeroDivisor => (0, "divisions by zero"),
            Limit::TermSize => (4_096, "bytes in a quotient, a power or a floor"),
        }
    }

    /// The largest amount allowed.
    #[inline]
    pub fn maximum(self) -> usize {
        self.stated().0
    }

    #[doc(hidden)]
    #[inline]
    pub fn check(self, amount: usize) -> Result<(), Limit> {
        if amount <= self.maximum() { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "past the limit of {} {}", self.maximum(), self.stated().1)
    }
}

/// What it costs to keep a term, an atom or a token, so that the meter bounds memory too.
pub const STORAGE: usize = 24;

/// What it costs to print a byte. A short text can expand to a very long one.
pub const PRINTING: usize = 3;

/// Says whether to give up, as a search does at its deadline.
pub type Interrupt = fn() -> bool;

thread_local! {
    static FUEL: Cell<usize> = const { Cell::new(usize::MAX) };
    static INTERRUPT: Cell<Interrupt> = const { Cell::new(|| false) };
}

/// Records work where failing is not possible. The next `spend` notices an empty meter.
#[inline]
pub fn record(units: usize) {
    let (before, after) = (FUEL.get(), FUEL.get().saturating_sub(units));
    let asks = before >> 14 != after >> 14;
    FUEL.set(if asks && INTERRUPT.get()() { 0 } else { after });
}

#[inline]
pub fn spend(units: usize) -> Result<(), Limit> {
    record(units);
    if FUEL.get() == 0 { Err(Limit::Work) } else { Ok(()) }
}

/// Makes and writes a text. On an empty meter it writes a mark, which no parser takes, instead.
pub fn print(f: &mut fmt::Formatter, text: impl FnOnce() -> String) -> fmt::Result {
    let text = if FUEL.get() == 0 { "<cut: too much work>".into() } else { text() };
    record(PRINTING * text.len());
    f.write_str(&text)
}

/// Runs `job` on a meter of its own, and returns the work that it did.
pub fn metered<T>(units: usize, job: impl FnOnce() -> T) -> (T, usize) {
    interruptible(units, || false, job)
}

/// The same, but `interrupt` is asked after every 2¹⁴ units, and may empty the meter. No check
/// runs on such a meter.
pub fn interruptible<T>(units: usize, interrupt: Interrupt, job: impl FnOnce() -> T) -> (T, usize) {
    let outer = (FUEL.replace(units), INTERRUPT.replace(interrupt));
    let result = job();
    INTERRUPT.set(outer.1);
    (result, units - FUEL.replace(outer.0))
}
