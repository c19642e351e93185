//! The instructions that rules compile to. Jumps only go forward, so every evaluation ends.

use warpline_kernel::Time;

use super::distributions::Distribution;
use super::functions::Function;
use super::operators::Comparison;
use super::range::Range;

/// Where an instruction finds a double.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Neighbour(u32),
    Register(u32),
    Constant(u32),
}

/// Where a test goes on, as indices into the code.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Branch {
    pub(super) pass: u32,
    pub(super) fail: u32,
}

/// `to` is always a register.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    /// The commonest instruction, which the machine runs in a loop of its own.
    TestNeighbour {
        slot: u32,
        range: Range,
        branch: Branch,
    },
    Test {
        value: Operand,
        range: Range,
        branch: Branch,
    },
    /// Tests the comparison's truth value.
    TestComparison {
        comparison: Comparison,
        a: Operand,
        b: Operand,
        range: Range,
        branch: Branch,
    },
    Jump(u32),

    Move {
        to: u32,
        value: Operand,
    },
    /// A choice between two values that are at hand, without a jump.
    Select {
        to: u32,
        value: Operand,
        range: Range,
        inside: Operand,
        outside: Operand,
    },
    Add {
        to: u32,
        a: Operand,
        b: Operand,
    },
    Subtract {
        to: u32,
        a: Operand,
        b: Operand,
    },
    Multiply {
        to: u32,
        a: Operand,
        b: Operand,
    },
    Divide {
        to: u32,
        a: Operand,
        b: Operand,
    },
    Compare {
        comparison: Comparison,
        to: u32,
        a: Operand,
        b: Operand,
    },
    Call {
        function: Function,
        to: u32,
        a: Operand,
        b: Operand,
    },
    Draw {
        distribution: Distribution,
        to: u32,
        a: Operand,
        b: Operand,
    },
    /// Counts neighbours within a range, in a space without tuples. `flag` is a bit that marks
    /// this count as made in the current evaluation, or 0.
    CountWithin {
        port: u16,
        to: u32,
        range: Range,
        flag: u64,
    },
    CountEqual {
        port: u16,
        to: u32,
        value: Operand,
    },
    Variable {
        to: u32,
        lane: u32,
    },
    Time {
        to: u32,
    },
    Coordinate {
        to: u32,
        axis: Operand,
    },
    /// Fills as many registers as a value has lanes.
    Input {
        port: Option<u16>,
        to: u32,
    },

    Send {
        port: u16,
        value: Operand,
    },
    Store {
        lane: u32,
        value: Operand,
    },
    /// Sets the delay of the outputs that follow. `rule` numbers the rule, for errors.
    Delay {
        rule: u32,
        millis: Operand,
    },
    FixedDelay(Time),
    Output {
        port: u16,
        value: Operand,
    },

    /// The whole action of a rule with one output and a fixed delay.
    OutputAndReturn {
        port: u16,
        value: Operand,
        delay: Time,
    },
    Return,
    /// No condition was true, but one was undefined or random.
    ReturnInDoubt,
    /// Every condition was false.
    NoRule,
    Fault(u32),
}

/// A compiled rule section.
#[derive(Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    pub(super) constants: Vec<f64>,
    pub(super) registers: usize,
}
