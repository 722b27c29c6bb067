//! From bytes to a syntax tree, and back to text.

mod compare;
mod declaration;
mod decode;
mod draw;
mod escape;
mod expression;
mod fault;
mod formula;
mod lexer;
mod operation;
mod parser;
mod print;
mod statement;
mod tree;

pub use decode::{decode, read_file};
pub use escape::{is_deceptive, printable};
pub use fault::{Construct, Fault, Position};
pub use formula::{Readable, parse_condition, parse_function, parse_number, parse_polynomial};
pub use lexer::{Kind, Token, ends_line, tokenize};
pub use statement::{parse_paper_program, parse_program, parse_program_in};
pub use tree::{Arm, Assignment, Claim, Draw, Guard, Loop, Program, Quantity};
pub use tree::{Requirement, Statement, Version, statements};
