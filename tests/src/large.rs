//! Families of large programs.

/// One loop with 20 variables. Each branch moves x by a uniform draw, and three others by
/// constants.
pub fn branches(count: usize) -> String {
    let mut source = String::from("while x >= 1 do\n");
    for index in 0..count {
        let head = match index {
            0 => format!("if prob(1/{count}) then"),
            _ if index + 1 == count => "else".into(),
            _ => format!("elif prob(1/{}) then", count - index),
        };
        let (low, width) = (1 + index * 7 % 50, 1 + index * 11 % 31);
        source += &format!("  {head} x := x - unif({low}/10, {}/10)", low + width);
        for offset in [0, 5, 11] {
            let name = format!("v{}", 1 + (index * 3 + offset) % 19);
            source += &format!("; {name} := {name} + {}", 1 + (index + offset) % 9);
        }
        source += "\n";
    }
    source + "  fi\nod\n"
}

/// Loops that fill and drain one tank in turn. n counts their steps.
pub fn loops_on_one_variable(count: usize) -> String {
    let phases = [
        "while x <= 100 do x := x + unif(0, 2); n := n + 1 od;\n",
        "while x >= 1 do x := x - unif(0, 1); n := n + 1 od;\n",
    ];
    phases.into_iter().cycle().take(count).collect()
}

/// Loops that each drain a tank of their own. n counts their steps.
pub fn loops_on_own_variables(count: usize) -> String {
    let assumptions = (1..=count).map(|i| format!("assume x{i} >= 1;\n"));
    assumptions
        .chain(
            (1..=count)
                .map(|i| format!("while x{i} >= 1 do x{i} := x{i} - unif(0, 2); n := n + 1 od;\n")),
        )
        .collect()
}

/// A counted loop whose coin is a parameter.
pub fn rounds(count: usize) -> String {
    format!(
        "assume 0 <= p <= 1;\nvary p;\ni := 0;\nwhile i < {count} do
  if prob(p) then x := x + 1 else x := x - unif(0, 1) fi;\n  i := i + 1\nod\n"
    )
}

/// One loop that tosses `count` coins in each round, and so has 2^count paths.
pub fn coins_in_a_row(count: usize) -> String {
    let coin =
        |index| format!("  if prob(1/{}) then n := n + {} fi;\n", 2 + index % 3, 1 + index % 5);
    let coins = String::from_iter((0..count).map(coin));
    format!("while x >= 1 do\n{coins}  x := x - unif(0, 2)\nod\n")
}
