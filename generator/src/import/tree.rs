//! Programs as they are written, with nothing expanded, so that the result reads like its source.

use senscert_check::algebra::{Variable, Variables};
use senscert_check::{Position, Rational};

#[derive(Clone)]
pub struct Expr {
    pub at: Position,
    pub node: Node,
}

#[derive(Clone)]
pub enum Node {
    Number(String),
    Name(Variable),
    Truth(bool),
    Negative(Box<Expr>),
    Not(Box<Expr>),
    Power(Box<Expr>, Box<Expr>),
    /// Operators of one precedence, from the left. A list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// A distribution by its `.pw` name, or `prob`. `discrete` has values and weights in turn.
    Draw(&'static str, Vec<Expr>),
    /// `floor` or `max`, which only a translation adds.
    Call(Builtin, Vec<Expr>),
    /// pGCL's `[c]`.
    Bracket(Box<Expr>),
    /// pGCL's `∞`.
    Infinity,
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Floor,
    Max,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Compare(Relation),
    Plus,
    Minus,
    /// pGCL's `value : probability`.
    Weight,
    Times,
    Over,
    /// pGCL's `%`.
    Remainder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

pub struct Statement {
    pub at: Position,
    pub action: Action,
}

pub type Block = Vec<Statement>;

pub enum Action {
    Skip,
    Assign(Vec<(Variable, Expr)>),
    /// Guards with their blocks, and the block for when none holds.
    Branch(Vec<(Expr, Block)>, Block),
    Loop(Expr, Block),
    Const(Variable, Expr),
    /// `int` for the name, and `assume` for the condition.
    Declare(Option<Variable>, Option<Expr>),
    Note(String),
}

pub struct Comment {
    pub line: u32,
    pub text: String,
}

/// A translated program.
#[derive(Default)]
pub struct Draft {
    /// What the reader should know about the translation.
    pub notes: Vec<String>,
    /// Declarations that the source does not have.
    pub preamble: Vec<String>,
    /// The source's declarations, and then its statements.
    pub body: Block,
    pub comments: Vec<Comment>,
    /// Variables that the source declares, so that their sort is not to be inferred.
    pub declared: Variables,
    /// Conditions that hold of a variable throughout, and so of its first value.
    pub ranges: Vec<(Variable, Expr)>,
    /// A loop that cannot be imported without a cap.
    pub endless: Option<Position>,
}

impl Node {
    pub fn at(self, at: Position) -> Expr {
        Expr { at, node: self }
    }
}

impl Expr {
    pub fn whole(value: impl ToString, at: Position) -> Expr {
        Node::Number(value.to_string()).at(at)
    }

    pub fn constant(value: &Rational, at: Position) -> Expr {
        let (numerator, denominator) = value.abs().parts();
        let mut size = Expr::whole(numerator, at);
        if !value.is_whole() {
            size = size.join(Operator::Over, Expr::whole(denominator, at));
        }
        if value.is_negative() { Node::Negative(size.into()).at(at) } else { size }
    }

    pub fn name(name: &Variable, at: Position) -> Expr {
        Node::Name(name.clone()).at(at)
    }

    /// A draw. In both languages a geometric one counts failures, where `.pw` counts trials.
    pub fn draw(law: &'static str, arguments: Vec<Expr>, at: Position) -> Expr {
        let drawn = Node::Draw(law, arguments).at(at);
        if law == "geometric" { drawn.join(Operator::Minus, Expr::whole(1, at)) } else { drawn }
    }

    /// `(self) operator (right)`.
    pub fn join(self, operator: Operator, right: Expr) -> Expr {
        let node = match self.node {
            Node::Chain(first, mut rest) if rest[0].0.chains_with(operator) => {
                rest.push((operator, right));
                Node::Chain(first, rest)
            }
            node => Node::Chain(node.at(self.at).into(), vec![(operator, right)]),
        };
        node.at(self.at)
    }

    pub fn compare(self, relation: Relation, right: Expr) -> Expr {
        self.join(Operator::Compare(relation), right)
    }

    /// `low <= self and self <= high`.
    pub fn between(self, low: Expr, high: Expr) -> Expr {
        let above = low.compare(Relation::AtMost, self.clone());
        above.join(Operator::And, self.compare(Relation::AtMost, high))
    }

    /// The two sides, if this is one comparison.
    pub fn as_comparison(&self) -> Option<(&Expr, Relation, &Expr)> {
        let Node::Chain(left, rest) = &self.node else { return None };
        let [(Operator::Compare(relation), right)] = &rest[..] else { return None };
        Some((left, *relation, right))
    }

    pub fn parts(&self) -> Vec<&Expr> {
        match &self.node {
            Node::Number(_) | Node::Name(_) | Node::Truth(_) | Node::Infinity => Vec::new(),
            Node::Negative(inner) | Node::Not(inner) | Node::Bracket(inner) => vec![inner],
            Node::Power(base, exponent) => vec![base, exponent],
            Node::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, part)| part)).collect()
            }
            Node::Draw(_, arguments) | Node::Call(_, arguments) => arguments.iter().collect(),
        }
    }

    pub fn reads(&self) -> Vec<&Variable> {
        match &self.node {
            Node::Name(name) => vec![name],
            _ => self.parts().into_iter().flat_map(Expr::reads).collect(),
        }
    }
}

impl Operator {
    /// Higher binds more tightly.
    pub fn precedence(self) -> u8 {
        match self {
            Operator::Or => 1,
            Operator::And => 2,
            Operator::Compare(_) => 3,
            Operator::Plus | Operator::Minus => 4,
            Operator::Weight => 5,
            Operator::Times | Operator::Over | Operator::Remainder => 6,
        }
    }

    fn chains_with(self, next: Operator) -> bool {
        self.precedence() == next.precedence() && !matches!(self, Operator::Compare(_))
    }
}

impl Action {
    pub fn at(self, at: Position) -> Statement {
        Statement { at, action: self }
    }

    pub fn assign(name: &Variable, value: Expr) -> Action {
        Action::Assign(vec![(name.clone(), value)])
    }
}

impl Statement {
    /// Those that stand in this statement itself, and not in its blocks.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.action {
            Action::Skip | Action::Note(_) => Vec::new(),
            Action::Assign(values) => values.iter().map(|(_, value)| value).collect(),
            Action::Branch(arms, _) => arms.iter().map(|(guard, _)| guard).collect(),
            Action::Loop(value, _) | Action::Const(_, value) => vec![value],
            Action::Declare(_, condition) => condition.iter().collect(),
        }
    }

    pub fn targets(&self) -> Vec<&Variable> {
        let Action::Assign(values) = &self.action else { return Vec::new() };
        values.iter().map(|(name, _)| name).collect()
    }
}

/// Every statement of `block`, at any depth, in the order of the text.
pub fn statements(block: &[Statement]) -> Vec<&Statement> {
    let mut found = Vec::new();
    for statement in block {
        found.push(statement);
        match &statement.action {
            Action::Branch(arms, otherwise) => {
                found.extend(arms.iter().flat_map(|(_, body)| statements(body)));
                found.extend(statements(otherwise));
            }
            Action::Loop(_, body) => found.extend(statements(body)),
            _ => {}
        }
    }
    found
}

/// Runs `body` exactly `count` times, in the form that the prover unrolls.
pub fn counted(counter: &Variable, count: Expr, mut body: Block, at: Position) -> Block {
    let never = matches!(&count.node, Node::Number(text) if text.bytes().all(|c| c == b'0'));
    let next = Expr::name(counter, at).join(Operator::Plus, Expr::whole(1, at));
    body.push(Action::assign(counter, next).at(at));
    let guard = Expr::name(counter, at).compare(Relation::Less, count);
    let mut repeat = Action::Loop(guard.clone(), body).at(at);
    // The domain enters a first loop that stands at the top level, and so it would be empty.
    if never {
        repeat = Action::Branch(vec![(guard, vec![repeat])], Vec::new()).at(at);
    }
    vec![Action::assign(counter, Expr::whole(0, at)).at(at), repeat]
}
