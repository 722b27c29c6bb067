//! The 20 benchmarks of the paper, with results computed from the rules, apart from this code.

pub struct Row {
    pub program: &'static str,
    /// η, K, d, M and c, at ε = 1 and H = 0.
    pub constants: [&'static str; 5],
    pub output: &'static str,
    /// A and B.
    pub affine: [&'static str; 2],
    /// A, rounded up. `None` where no linear bound is true.
    pub linear: Option<&'static str>,
    /// A and B, where they are known.
    pub envelope: Option<[&'static str; 2]>,
}

/// The walks that have a linear bound, with its true A. That comes from solving the equation of the
/// mean on a grid, and is good to about 2%.
pub const WALKS: [(&str, f64); 11] = [
    ("mini_roulette_variant", 3.79),
    ("single_room_heating", 2.67),
    ("rdwalk_variant", 0.59),
    ("prdwalk", 0.39),
    ("prspeed_variant", 1.00),
    ("race", 5.94),
    ("simple_loop", 0.50),
    ("pollutant_disposal", 0.64),
    ("ad_rdwalk_2d_variant", 2.58),
    ("ad_rdwalk_1d", 0.49),
    ("american_roulette_variant", 3.33),
];

/// The output that the paper asks about.
pub fn output_of(program: &str) -> &'static str {
    ROWS.iter().find(|row| row.program == program).expect("it is published").output
}

#[rustfmt::skip]
pub const ROWS: [Row; 20] = [
    Row { program: "mini_roulette", constants: ["13*(x - 1)", "-13", "11", "13", "143"],
        output: "w", affine: ["57/5", "52/5"], linear: None, envelope: Some(["57/5", "52/5"]) },
    Row { program: "rdwalk", constants: ["-5*(x - 1000)", "-5", "1", "5", "5"],
        output: "x", affine: ["2", "1"], linear: None, envelope: Some(["0", "1"]) },
    Row { program: "prdwalk_variant", constants: ["-2*(x - 1000)/7", "-10/7", "5", "2/7", "10/7"],
        output: "x", affine: ["2", "5"], linear: None, envelope: Some(["0", "5"]) },
    Row { program: "prspeed", constants: ["-12*(x - 1000)/7", "-36/7", "3", "12/7", "36/7"],
        output: "x", affine: ["2", "3"], linear: None, envelope: Some(["0", "3"]) },
    Row { program: "race_variant", constants: ["10*(-h + t)/7", "-30/7", "4", "20/7", "30/7"],
        output: "t", affine: ["27/7", "30/7"], linear: None, envelope: Some(["27/7", "30/7"]) },
    Row { program: "ad_rdwalk_2d", constants: ["-10*(x - y)/13", "-30/13", "3", "20/13", "30/13"],
        output: "x", affine: ["48/13", "105/26"], linear: None, envelope: Some(["22/13", "105/26"]) },
    Row { program: "ad_rdwalk_1d_variant", constants: ["20*x/7", "-20/7", "2", "20/7", "40/7"],
        output: "x", affine: ["2", "1"], linear: None, envelope: Some(["0", "1"]) },
    Row { program: "american_roulette", constants: ["304*(x - 1)/15", "-304/15", "35", "304/15", "2128/3"],
        output: "w", affine: ["251/15", "236/15"], linear: None, envelope: Some(["251/15", "236/15"]) },
    Row { program: "mini_roulette_variant", constants: ["130*(x - 1)/53", "-260/53", "9", "130/53", "1170/53"],
        output: "w", affine: ["157/53", "208/53"], linear: Some("61.02"), envelope: Some(["157/53", "208/53"]) },
    Row { program: "single_room_heating", constants: ["-5*(x - 20)/6", "-5/4", "21/10", "5/6", "7/4"],
        output: "n", affine: ["11/6", "5/4"], linear: Some("12.42"), envelope: None },
    Row { program: "double_room_heating", constants: ["-5*(x1 - 20)/2", "-15/4", "29/10", "5/2", "29/4"],
        output: "n", affine: ["7/2", "15/4"], linear: Some("100.78"), envelope: None },
    Row { program: "rdwalk_variant", constants: ["-5*(x - 1000)/2", "-15/2", "3", "5/2", "15/2"],
        output: "x", affine: ["2", "3"], linear: Some("29"), envelope: Some(["0", "3"]) },
    Row { program: "prdwalk", constants: ["-4*(x - 1000)/7", "-20/7", "5", "4/7", "20/7"],
        output: "x", affine: ["2", "5"], linear: Some("22"), envelope: Some(["0", "5"]) },
    Row { program: "prspeed_variant", constants: ["-8*(x - 1000)/15", "-8/3", "5", "8/15", "8/3"],
        output: "x", affine: ["2", "5"], linear: Some("53.12"), envelope: Some(["0", "5"]) },
    Row { program: "race", constants: ["2*(-h + t)", "-6", "4", "4", "6"],
        output: "t", affine: ["5", "6"], linear: Some("77"), envelope: Some(["5", "6"]) },
    Row { program: "simple_loop", constants: ["-2*(x - 1000)", "-2", "1", "2", "2"],
        output: "x", affine: ["2", "1"], linear: Some("10"), envelope: Some(["0", "1"]) },
    Row { program: "pollutant_disposal", constants: ["n - 5", "-3", "3", "1", "3"],
        output: "n", affine: ["2", "3"], linear: Some("20"), envelope: Some(["0", "3"]) },
    Row { program: "ad_rdwalk_2d_variant", constants: ["-20*(x - y)/33", "-80/33", "4", "40/33", "80/33"],
        output: "x", affine: ["39/11", "56/11"], linear: Some("38.11"), envelope: Some(["17/11", "56/11"]) },
    Row { program: "ad_rdwalk_1d", constants: ["10*x/9", "-20/9", "2", "10/9", "20/9"],
        output: "x", affine: ["2", "2"], linear: Some("10.45"), envelope: Some(["0", "2"]) },
    Row { program: "american_roulette_variant", constants: ["608*(x - 1)/293", "-1216/293", "35", "608/293", "21280/293"],
        output: "w", affine: ["765/293", "944/293"], linear: Some("47.83"), envelope: Some(["765/293", "944/293"]) },
];
