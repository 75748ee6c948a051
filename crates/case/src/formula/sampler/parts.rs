//! Splits a formula into parts of as few variables as can be.
//!
//! The sine, cosine or exponential of a sum becomes products of the same functions of its terms.

use crate::formula::functions::{BINARY, UNARY};
use crate::formula::{Formula, Instruction};

/// The variables that a part depends on, as bits.
pub const X: u8 = 1;
pub const Y: u8 = 2;
pub const T: u8 = 4;

#[derive(Clone, Copy)]
pub enum Operation {
    Number(f64),
    Variable(u8),
    Add,
    Subtract,
    Multiply,
    Divide,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    If,
}

use Operation::*;

/// The indices of a term without y, a term without x, and a term without t.
type Terms = [Option<usize>; 3];

pub struct Part {
    pub operation: Operation,
    /// Indices of earlier parts.
    pub operands: Vec<usize>,
    pub uses: u8,
    /// Terms of fewer variables whose sum this is, where there are such.
    terms: Option<Terms>,
    /// One value, or one for each x, for each y, or for each point of a row or of the grid.
    pub values: Vec<f64>,
}

/// The parts of a formula of x, y and t, and the index of the whole among them.
pub fn split(formula: &Formula) -> (Vec<Part>, usize) {
    let mut parts = Parts(Vec::new());
    let whole = parts.read(formula);
    (parts.0, whole)
}

struct Parts(Vec<Part>);

impl Parts {
    fn read(&mut self, formula: &Formula) -> usize {
        let mut stack = Vec::new();
        for &instruction in &formula.program {
            let operands = stack.split_off(stack.len() - instruction.operands());
            stack.push(match instruction {
                Instruction::Number(bits) => self.push(Number(f64::from_bits(bits)), &[]),
                Instruction::Variable(index) => self.push(Variable([X, Y, T][index]), &[]),
                Instruction::Unary(index) => self.unary(UNARY[index], operands[0]),
                Instruction::Binary(index) => self.binary(BINARY[index], operands[0], operands[1]),
                Instruction::If => self.push(If, &operands),
            });
        }
        stack[0]
    }

    fn push(&mut self, operation: Operation, operands: &[usize]) -> usize {
        let own = if let Variable(variable) = operation { variable } else { 0 };
        let uses = operands.iter().fold(own, |uses, &operand| uses | self.0[operand].uses);
        let index = self.0.len();
        let terms = [Y, X, T].iter().position(|lacking| uses & lacking == 0);
        let terms = terms.map(|place| [0, 1, 2].map(|it| (it == place).then_some(index)));
        self.0.push(Part { operation, operands: operands.into(), uses, terms, values: vec![] });
        index
    }

    fn unary(&mut self, (name, function): (&str, fn(f64) -> f64), a: usize) -> usize {
        let terms = self.0[a].terms.filter(|_| self.0[a].uses == X | Y | T);
        let terms: Vec<usize> = terms.into_iter().flatten().flatten().collect();
        match name {
            "-" => {
                let minus_one = self.push(Number(-1.0), &[]);
                self.scaled(Multiply, a, minus_one)
            }
            "sin" if !terms.is_empty() => self.sine_and_cosine(&terms)[0],
            "cos" if !terms.is_empty() => self.sine_and_cosine(&terms)[1],
            "exp" if !terms.is_empty() => {
                let factors: Vec<_> =
                    terms.iter().map(|&it| self.push(Unary(factor), &[it])).collect();
                factors[1..]
                    .iter()
                    .fold(factors[0], |product, &it| self.push(Multiply, &[product, it]))
            }
            _ => self.push(Unary(function), &[a]),
        }
    }

    fn binary(
        &mut self,
        (name, function): (&str, fn(f64, f64) -> f64),
        a: usize,
        b: usize,
    ) -> usize {
        match (name, self.0[b].operation) {
            ("+", _) => self.sum(Add, a, b),
            ("-", _) => self.sum(Subtract, a, b),
            ("*", _) if self.0[a].uses & (X | Y) == 0 => self.scaled(Multiply, b, a),
            ("*", _) => self.scaled(Multiply, a, b),
            ("/", _) => self.scaled(Divide, a, b),
            ("pow", Number(2.0)) => self.push(Multiply, &[a, a]),
            _ => self.push(Binary(function), &[a, b]),
        }
    }

    fn sum(&mut self, operation: Operation, a: usize, b: usize) -> usize {
        let whole = self.push(operation, &[a, b]);
        if let (Some(a), Some(b)) = (self.0[a].terms, self.0[b].terms) {
            self.0[whole].terms = Some([0, 1, 2].map(|place| {
                let Some(b) = b[place] else { return a[place] };
                let a = a[place].unwrap_or_else(|| self.push(Number(0.0), &[]));
                Some(self.push(operation, &[a, b]))
            }));
        }
        whole
    }

    /// A product or a quotient. Its terms are those of `a`, if `b` leaves them what they are.
    fn scaled(&mut self, operation: Operation, a: usize, b: usize) -> usize {
        let whole = self.push(operation, &[a, b]);
        if let Some(terms) = self.0[a].terms
            && (self.0[b].uses == 0 || (self.0[b].uses == T && terms[2].is_none()))
        {
            self.0[whole].terms = Some(terms.map(|term| Some(self.push(operation, &[term?, b]))));
        }
        whole
    }

    /// Of the sum of `terms`, by the addition theorems.
    fn sine_and_cosine(&mut self, terms: &[usize]) -> [usize; 2] {
        let [sin, cos] = [f64::sin, f64::cos].map(|it| self.push(Unary(it), &terms[..1]));
        if terms.len() == 1 {
            return [sin, cos];
        }
        let [rest_sin, rest_cos] = self.sine_and_cosine(&terms[1..]);
        let products = [[sin, rest_cos], [cos, rest_sin], [cos, rest_cos], [sin, rest_sin]];
        let products = products.map(|factors| self.push(Multiply, &factors));
        [self.push(Add, &products[..2]), self.push(Subtract, &products[2..])]
    }
}

/// A factor of an exponential. A tiny one is zero, since subnormal products are slow. A huge one
/// could undo that or overflow, so it is a NaN, which has the point computed as written.
fn factor(exponent: f64) -> f64 {
    match exponent {
        ..-230.0 => 0.0,
        30.0.. => f64::NAN,
        _ => exponent.exp(),
    }
}
