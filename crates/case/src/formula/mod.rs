//! Formulas of a few variables and the parameters, compiled to a short postfix program.
//!
//! The grammar is ours, on `winnow`'s precedence parser, because formulas must read as physicists
//! write them: `-x^2` is −(x²), `2^3^2` is 512, `1/2` is a half and `1.d-3` is a number.

mod condition;
mod functions;
mod grammar;
mod round_off;
mod sampler;

pub use condition::Condition;
use functions::{BINARY, UNARY};
pub use round_off::SMALLEST_PERTURBATION;
pub use sampler::Sampler;

use crate::limits;

/// A function of its key's variables. Two are equal if they compute the same way, however they are spelt.
#[derive(Clone, Debug)]
pub struct Formula {
    text: String,
    program: Program,
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.program == other.program
    }
}

type Program = Vec<Instruction>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Instruction {
    /// The number's bits, so that a NaN in a branch never taken still equals itself.
    Number(u64),
    Variable(usize),
    /// An index into [`UNARY`].
    Unary(usize),
    /// An index into [`BINARY`].
    Binary(usize),
    If,
}

impl Instruction {
    fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Variable(_) => 0,
            Self::Unary(_) => 1,
            Self::Binary(_) => 2,
            Self::If => 3,
        }
    }
}

impl Formula {
    pub(crate) fn parse(
        text: &str,
        parameters: &[(String, f64)],
        variables: &[&str],
    ) -> Result<Self, String> {
        Ok(Self { text: text.to_owned(), program: grammar::compile(text, parameters, variables)? })
    }

    /// The formula as written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The value at a point. It may be infinite or NaN: whoever samples a grid must check.
    pub fn eval(&self, x: f64, y: f64) -> f64 {
        self.at(&[x, y])
    }

    /// The same for any variables, in the order in which the key declares them.
    pub fn at(&self, variables: &[f64]) -> f64 {
        run(&self.program, |index| variables[index])
    }

    /// The value, if no variable appears.
    pub(crate) fn constant(&self) -> Option<f64> {
        constant(&self.program)
    }
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// Whether a formula would read `name` as a parameter.
pub(crate) fn is_parameter_name(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(is_name_character)
        && !["x", "y", "pi", "π"].contains(&name.to_lowercase().as_str())
}

fn number(value: f64) -> Instruction {
    Instruction::Number(value.to_bits())
}

fn constant(program: &[Instruction]) -> Option<f64> {
    match program {
        [Instruction::Number(bits)] => Some(f64::from_bits(*bits)),
        _ => None,
    }
}

/// Applies an instruction to its operands, at once if they are all numbers.
fn apply(instruction: Instruction, operands: impl IntoIterator<Item = Program>) -> Program {
    let mut operands = operands.into_iter();
    let mut program = operands.next().unwrap_or_default();
    let mut is_constant = constant(&program).is_some();
    for operand in operands {
        is_constant &= constant(&operand).is_some();
        program.extend(operand);
    }
    program.push(instruction);
    if is_constant { vec![number(run(&program, |_| 0.0))] } else { program }
}

/// The most values that the program holds at once.
fn stack_height(program: &[Instruction]) -> usize {
    let heights = program.iter().scan(0, |height, instruction| {
        *height = *height + 1 - instruction.operands();
        Some(*height)
    });
    heights.max().unwrap_or(0)
}

fn run(program: &[Instruction], variable: impl Fn(usize) -> f64) -> f64 {
    trace(program, variable, |_, _| ())
}

/// Runs a program, and shows `see` the position and the operands of each instruction.
fn trace(
    program: &[Instruction],
    variable: impl Fn(usize) -> f64,
    mut see: impl FnMut(usize, &[f64]),
) -> f64 {
    let mut stack = [0.0; limits::DEPTH];
    let mut height = 0;
    for (at, &instruction) in program.iter().enumerate() {
        let first = height - instruction.operands();
        let operands = &stack[first..height];
        see(at, operands);
        stack[first] = match instruction {
            Instruction::Number(bits) => f64::from_bits(bits),
            Instruction::Variable(index) => variable(index),
            Instruction::Unary(index) => UNARY[index].1(operands[0]),
            Instruction::Binary(index) => BINARY[index].1(operands[0], operands[1]),
            Instruction::If => functions::choose(operands[0], operands[1], operands[2]),
        };
        height = first + 1;
    }
    stack[0]
}
