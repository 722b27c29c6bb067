//! The `.pw` text of a draft, with the source's comments where they stood.

use super::error::ImportError;
use super::tree::{Action, Builtin, Comment, Draft, Expr, Node, Operator, Relation, Statement};
use senscert_check::calculus::program::Subject;
use senscert_check::syntax::{Program, parse_program, printable};
use senscert_check::{Error, Position};
use std::fmt::{self, Display, Formatter};

/// Precedences beyond those of the binary operators.
const SIGN: u8 = 7;
const POWER: u8 = 8;
const ATOM: u8 = 9;

#[derive(Default)]
pub struct Printed {
    pub text: String,
    /// For each line, where it comes from in the source.
    origins: Vec<Option<Position>>,
}

impl Printed {
    pub fn origin(&self, at: Position) -> Option<Position> {
        *self.origins.get(at.line as usize - 1)?
    }

    /// An error has its place in the source.
    pub fn parse(&self) -> Result<Program, ImportError> {
        parse_program(&self.text).map_err(|error| self.placed(error))
    }

    /// Like `parse`, and each exponent must be whole, which only the finished text can show.
    pub fn check(&self) -> Result<(), ImportError> {
        let program = self.parse()?;
        if program.requirements.iter().all(|requirement| requirement.exponent.degree() == 0) {
            return Ok(());
        }
        Subject::new(&program).map(drop).map_err(|error| self.placed(error))
    }

    fn placed(&self, error: Error) -> ImportError {
        let ImportError { at, cause } = error.into();
        ImportError { at: at.and_then(|at| self.origin(at)), cause }
    }
}

pub fn print(draft: &Draft) -> Printed {
    let mut printer = Printer { printed: Printed::default(), comments: &draft.comments, depth: 0 };
    draft.notes.iter().for_each(|note| printer.line(None, &format!("# {note}")));
    draft.preamble.iter().for_each(|line| printer.line(None, line));
    printer.line(None, "");
    draft.body.iter().for_each(|statement| printer.statement(statement));
    printer.comments_before(u32::MAX);
    printer.printed
}

struct Printer<'a> {
    printed: Printed,
    /// Those that are not printed yet.
    comments: &'a [Comment],
    depth: usize,
}

impl Printer<'_> {
    fn comments_before(&mut self, line: u32) {
        let (due, later) = self.comments.split_at(self.comments.partition_point(|c| c.line < line));
        self.comments = later;
        due.iter().for_each(|comment| self.line(None, &format!("#{}", comment.text)));
    }

    fn line(&mut self, origin: Option<Position>, text: &str) {
        let mut line = format!("{}{text}", "  ".repeat(self.depth));
        if let Some(at) = origin {
            self.comments_before(at.line);
            if let Some((comment, later)) = self.comments.split_first()
                && comment.line == at.line
            {
                line += &format!("  #{}", comment.text);
                self.comments = later;
            }
        }
        self.printed.text += &(printable(&line) + "\n");
        self.printed.origins.push(origin);
    }

    fn block(&mut self, block: &[Statement]) {
        self.depth += 1;
        block.iter().for_each(|statement| self.statement(statement));
        if block.is_empty() {
            self.line(None, "skip;");
        }
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &Statement) {
        let at = Some(statement.at);
        match &statement.action {
            Action::Skip => self.line(at, "skip;"),
            Action::Note(note) => self.line(at, &format!("# {note}")),
            Action::Const(name, value) => self.line(at, &format!("const {name} = {value};")),
            Action::Declare(name, condition) => {
                let whole = name.iter().map(|name| format!("int {name};"));
                let parts = whole.chain(condition.iter().map(|test| format!("assume {test};")));
                self.line(at, &Vec::from_iter(parts).join(" "));
            }
            Action::Assign(values) => match &values[..] {
                [(name, value)] => self.line(Some(value.at), &format!("{name} := {value};")),
                _ => {
                    let (names, values): (Vec<_>, Vec<_>) =
                        values.iter().map(|(name, value)| (&**name, value.to_string())).unzip();
                    self.line(at, &format!("({}) := ({});", names.join(", "), values.join(", ")));
                }
            },
            Action::Branch(arms, otherwise) => self.branch(arms, otherwise),
            Action::Loop(guard, body) => {
                self.line(at, &format!("while {guard} do"));
                self.block(body);
                self.line(None, "od;");
            }
        }
    }

    /// An `else` that holds nothing but a branch becomes `elif`.
    fn branch<'b>(&mut self, mut arms: &'b [(Expr, Vec<Statement>)], mut rest: &'b [Statement]) {
        let mut word = "if";
        loop {
            for (guard, body) in arms {
                self.line(Some(guard.at), &format!("{word} {guard} then"));
                self.block(body);
                word = "elif";
            }
            let [Statement { action: Action::Branch(more, otherwise), .. }] = rest else { break };
            (arms, rest) = (more, otherwise);
        }
        if !rest.is_empty() {
            self.line(None, "else");
            self.block(rest);
        }
        self.line(None, "fi;");
    }
}

/// An expression, in parentheses unless it binds at least this tightly.
struct Operand<'a>(&'a Expr, u8);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let precedence = match &self.0.node {
            Node::Chain(_, rest) => rest[0].0.precedence(),
            Node::Negative(_) => SIGN,
            Node::Power(..) => POWER,
            _ => ATOM,
        };
        if precedence < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.node {
            Node::Number(text) => f.write_str(text),
            Node::Name(name) => f.write_str(name),
            Node::Truth(value) => value.fmt(f),
            Node::Infinity => f.write_str("∞"),
            Node::Bracket(inner) => write!(f, "[{inner}]"),
            Node::Negative(inner) => write!(f, "-{}", Operand(inner, POWER)),
            Node::Not(inner) => write!(f, "not {}", Operand(inner, ATOM)),
            Node::Power(base, exponent) => {
                write!(f, "{}^{}", Operand(base, ATOM), Operand(exponent, ATOM))
            }
            Node::Chain(first, rest) => {
                // A conjunction among disjuncts is easier to read in parentheses.
                let level = rest[0].0.precedence();
                let inner = if rest[0].0 == Operator::Or { level + 2 } else { level + 1 };
                Operand(first, if rest[0].0 == Operator::Or { inner } else { level }).fmt(f)?;
                rest.iter().try_for_each(|(operator, part)| {
                    write!(f, "{}{}", symbol(*operator), Operand(part, inner))
                })
            }
            Node::Call(function, arguments) => {
                let name = match function {
                    Builtin::Floor => "floor",
                    Builtin::Max => "max",
                };
                write!(
                    f,
                    "{name}({})",
                    Vec::from_iter(arguments.iter().map(Expr::to_string)).join(", ")
                )
            }
            Node::Draw(law, arguments) => {
                let joints = if *law == "discrete" { [": ", ", "] } else { [", "; 2] };
                let joints = ["("].into_iter().chain(joints.into_iter().cycle());
                f.write_str(law)?;
                joints.zip(arguments).try_for_each(|(joint, value)| write!(f, "{joint}{value}"))?;
                f.write_str(")")
            }
        }
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Or => " or ",
        Operator::And => " and ",
        Operator::Compare(Relation::Less) => " < ",
        Operator::Compare(Relation::AtMost) => " <= ",
        Operator::Compare(Relation::Greater) => " > ",
        Operator::Compare(Relation::AtLeast) => " >= ",
        Operator::Compare(Relation::Equal) => " == ",
        Operator::Compare(Relation::Unequal) => " != ",
        Operator::Plus => " + ",
        Operator::Minus => " - ",
        Operator::Weight => " : ",
        Operator::Times => "*",
        Operator::Over => "/",
        Operator::Remainder => " % ",
    }
}
