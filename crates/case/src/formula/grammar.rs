//! From a formula's text to its program.

use std::f64::consts::{E, PI};

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{Infix, Prefix, alt, expression, opt, preceded, separated};
use winnow::error::{ContextError, ErrMode};
use winnow::token::{one_of, take_while};
use winnow::{Parser, Stateful};

use super::functions::{BINARY, UNARY};
use super::{Instruction, Program, apply, is_name_character, number, stack_height};
use crate::error::{excerpt, suggestion};
use crate::limits;

#[derive(Debug)]
struct Scope<'a> {
    parameters: &'a [(String, f64)],
    variables: &'a [&'a str],
    /// How many brackets, signs and powers are open: the parser recurses once for each.
    depth: usize,
}

type Input<'a> = Stateful<&'a str, Scope<'a>>;
type Failure = ErrMode<ContextError<String>>;
type Parsed<T> = Result<T, Failure>;

pub fn compile(
    text: &str,
    parameters: &[(String, f64)],
    variables: &[&str],
) -> Result<Program, String> {
    // Text pasted from a paper has real minus signs, or dashes.
    let plain = text.replace(['−', '–'], "-");
    let mut input = Input { input: &plain, state: Scope { parameters, variables, depth: 0 } };
    let complaint = match formula(&mut input) {
        Ok(_) if !input.trim().is_empty() => leftover(&input),
        Ok(program) if stack_height(&program) <= limits::DEPTH => return Ok(program),
        Ok(_) => too_deep(),
        Err(error) => {
            let complaint = error.into_inner().ok().and_then(|it| it.context().next().cloned());
            complaint.unwrap_or_else(|| leftover(&input))
        }
    };
    Err(format!("in `{}`: {complaint}", excerpt(text)))
}

fn formula(input: &mut Input) -> Parsed<Program> {
    descend(input)?;
    let program = expression(operand).prefix(sign).infix(operator).parse_next(input)?;
    Ok(ascend(input, program))
}

/// A sign binds tighter than a product and looser than a power.
fn sign<'a>(input: &mut Input<'a>) -> Parsed<Prefix<Input<'a>, Program, Failure>> {
    let sign = preceded(spaces, one_of(['+', '-'])).parse_next(input)?;
    descend(input)?;
    Ok(match sign {
        '-' => Prefix(12, |input, a| Ok(ascend(input, call("-", vec![a])?))),
        _ => Prefix(12, |input, a| Ok(ascend(input, a))),
    })
}

fn operator<'a>(input: &mut Input<'a>) -> Parsed<Infix<Input<'a>, Program, Failure>> {
    macro_rules! binary {
        ($strength:literal, $combine:ident: $($symbol:literal)+) => {
            alt(($($symbol.map(|_| Infix::Left($strength, |at, a, b| $combine(at, $symbol, a, b))),)+))
        };
    }
    spaces(input)?;
    if opt(alt(("**", "^"))).parse_next(input)?.is_some() {
        descend(input)?;
        return Ok(Infix::Right(14, |input, a, b| Ok(ascend(input, call("pow", vec![a, b])?))));
    }
    let mut others = alt((
        binary!(10, combine: "*" "/"),
        binary!(8, combine: "+" "-"),
        binary!(6, compare: "<=" ">=" "==" "!=" "<" ">"),
        binary!(4, combine: "&&"),
        binary!(2, combine: "||"),
        word("and").map(|()| Infix::Left(4, |at, a, b| combine(at, "&&", a, b))),
        word("or").map(|()| Infix::Left(2, |at, a, b| combine(at, "||", a, b))),
    ));
    others.parse_next(input)
}

fn word<'a>(word: &str) -> impl Parser<Input<'a>, (), Failure> {
    take_while(1.., is_name_character).verify(|found: &str| found.eq_ignore_ascii_case(word)).void()
}

fn combine(_: &Input, symbol: &str, a: Program, b: Program) -> Parsed<Program> {
    call(symbol, vec![a, b])
}

/// Comparisons do not chain: read as in C, `0 < x < 2` would be true everywhere.
fn compare(rest: &Input, symbol: &str, a: Program, b: Program) -> Parsed<Program> {
    if rest.trim_start().starts_with(['<', '>', '=', '!']) {
        return refuse("join comparisons with &&, as in 0 < x && x < 1".into());
    }
    call(symbol, vec![a, b])
}

fn operand(input: &mut Input) -> Parsed<Program> {
    spaces(input)?;
    if input.starts_with(['+', '-']) {
        // Leaves the sign to `sign`.
        return Err(ErrMode::Backtrack(ContextError::new()));
    }
    if let Some(value) = opt(literal).parse_next(input)? {
        return Ok(vec![number(value)]);
    }
    let name = take_while(0.., is_name_character).parse_next(input)?;
    if opt((spaces, '(')).parse_next(input)?.is_none() {
        return variable(name, input);
    }
    let mut arguments: Vec<Program> = separated(1.., formula, (spaces, ',')).parse_next(input)?;
    if opt((spaces, ')')).parse_next(input)?.is_none() {
        return refuse(leftover(input));
    }
    match (name, arguments.len()) {
        ("", 1) => Ok(arguments.remove(0)),
        ("", _) => refuse(leftover(",")),
        _ if variable(name, input).is_ok() && !function_names().contains(&name) => {
            refuse(format!("`{}` is no function; a product needs a *", excerpt(name)))
        }
        _ => call(&name.to_lowercase(), arguments),
    }
}

/// A number, with `e` or Fortran's `d` before its exponent.
fn literal(input: &mut Input) -> Parsed<f64> {
    let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = opt((one_of(['e', 'E', 'd', 'D']), opt(one_of(['+', '-'])), digit1));
    let text = (digits, exponent).take();
    text.verify_map(|text: &str| text.replace(['d', 'D'], "e").parse().ok()).parse_next(input)
}

fn variable(name: &str, input: &Input) -> Parsed<Program> {
    let Scope { parameters, variables, .. } = input.state;
    // A probe's name may have a hyphen, which would read as a minus.
    let spellings = || variables.iter().map(|it| it.replace('-', "_"));
    let exact = variables.iter().position(|&it| it == name);
    let loose = || spellings().position(|it| it.eq_ignore_ascii_case(name));
    let instruction = match (parameters.iter().find(|it| it.0 == name), exact) {
        (Some(_), Some(_)) => {
            return refuse(format!(
                "`{name}` is both a variable here and a parameter; rename the parameter"
            ));
        }
        (Some(parameter), None) => Some(number(parameter.1)),
        (None, _) => exact.or_else(loose).map(Instruction::Variable),
    };
    match instruction {
        Some(instruction) => Ok(vec![instruction]),
        None if matches!(name.to_lowercase().as_str(), "pi" | "π") => Ok(vec![number(PI)]),
        None if name == "e" => Ok(vec![number(E)]),
        None if name.is_empty() && input.is_empty() => refuse("it ends too early".into()),
        None if name.is_empty() => refuse(format!("expected a value at `{}`", excerpt(input))),
        None if function_names().contains(&name) => refuse(format!("write {name}(...)")),
        None => {
            let spellings: Vec<String> = spellings().collect();
            let names = parameters.iter().map(|it| &it.0).chain(&spellings).map(String::as_str);
            let names: Vec<&str> = names.chain(["pi"]).collect();
            refuse(format!("unknown name `{}`; {}", excerpt(name), suggestion(name, &names)))
        }
    }
}

fn call(name: &str, arguments: Vec<Program>) -> Parsed<Program> {
    let unary = UNARY.iter().position(|it| it.0 == name).map(Instruction::Unary);
    let binary = BINARY.iter().position(|it| it.0 == name).map(Instruction::Binary);
    let ternary = (name == "if").then_some(Instruction::If);
    let forms = [unary, binary, ternary];
    if let Some(&Some(instruction)) = forms.get(arguments.len() - 1) {
        return Ok(apply(instruction, arguments));
    }
    refuse(match forms.iter().position(Option::is_some) {
        Some(0) => format!("`{name}` takes one argument, not {}", arguments.len()),
        Some(index) => format!("`{name}` takes {} arguments, not {}", index + 1, arguments.len()),
        None => {
            format!("unknown function `{}`; {}", excerpt(name), suggestion(name, &function_names()))
        }
    })
}

fn function_names() -> Vec<&'static str> {
    let names = UNARY.iter().map(|it| it.0).chain(BINARY.iter().map(|it| it.0));
    names.filter(|name| name.starts_with(is_name_character)).chain(["if"]).collect()
}

/// Why the parser could go no further than `rest`.
fn leftover(rest: &str) -> String {
    let rest = rest.trim();
    let cure = match rest.chars().next() {
        None => return "a `)` is missing".into(),
        Some(',') => "; the decimal mark is a point",
        Some(next) if next == '(' || is_name_character(next) => "; a product needs a *",
        Some(_) => "",
    };
    format!("unexpected `{}`{cure}", excerpt(rest))
}

fn spaces(input: &mut Input) -> Parsed<()> {
    take_while(0.., char::is_whitespace).void().parse_next(input)
}

fn descend(input: &mut Input) -> Parsed<()> {
    input.state.depth += 1;
    if input.state.depth > limits::DEPTH { refuse(too_deep()) } else { Ok(()) }
}

fn ascend(input: &mut Input, program: Program) -> Program {
    input.state.depth -= 1;
    program
}

fn too_deep() -> String {
    format!("nested more than {} deep", limits::DEPTH)
}

fn refuse<T>(complaint: String) -> Parsed<T> {
    let mut error = ContextError::new();
    error.push(complaint);
    Err(ErrMode::Cut(error))
}
