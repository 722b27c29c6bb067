//! What the programs in `programs/real` and `programs/calculus` must get, each proved once.
//!
//! The true constants come from exact computations apart from this code.

mod classes;
mod goal;
mod walks;

use goal::{Goal::*, meets};

/// One test for each program, so that they run side by side.
macro_rules! targets {
    ($($folder:ident / $name:ident: $($goal:expr),+;)+) => {$(
        #[test]
        fn $name() {
            meets(concat!(stringify!($folder), "/", stringify!($name)), &[$($goal),+]);
        }
    )+};
}

// Counted loops.
targets! {
    real/aguirre_td0: Slope(0.605007);
    real/barthe_momentum: Slope(1.0);
    real/colorado_pendulum: Slope(0.907087);
    real/polar_bimodal: Slope(80.0);
    real/polar_component_health: Slope(2.61003e-6);
    real/polar_defective_2: Slope(287.5);
    real/polar_hawk_dove: Slope(10.0);
    real/polar_pi_control: Slope(1.037178);
    real/polar_umbrella: Slope(2.323493);
    real/polar_vaccination: Slope(21.75);
    real/psense_gradient_descent: Slope(0.0169207);
    real/psense_population: Slope(1e-10);
    real/refute_robot: Slope(2000.0);
    real/refute_species: Slope(1000.0);
    real/polar_gauss_square: Exactly("x + 15/2*y^2 - 175/16*y + 575/8"), Sensitive;
    calculus/halving: Slope(1.0 / 1024.0);
    calculus/euclid_sum: Slope(5.0);
    calculus/coin_flips: Exactly("x + 5"), Iterations("10");
}

// Bounds on any program.
targets! {
    real/diabolo_knuth_yao: Exactly("base + 7/2"), Within("1", "0");
    real/colorado_coupon: Exactly("125/12"), Sensitive;
    real/diabolo_nested: AtMost("3/2*x"), Sensitive;
    real/diabolo_sum_geos: Exactly("y + 8"), Sensitive;
    real/caesar_rdspeed: AtMost("2*(m - y) + 2/3*(n - x) + 2");
    real/koat2_nested_unbounded: Bounded;
    real/koat2_simple_nested: Bounded;
    real/wang19_nested: Bounded, Sensitive;
    real/wang19_simple: Bounded, Sensitive;
    real/moments_rdwalk: Bounded, Sensitive;
    real/wang19_species: Bounded, Sensitive;
    real/absynth_prnes: Bounded, Sensitive;
    real/wang19_bitcoin: Bounded, Sensitive;
    real/kura_demonic_2d: Bounded;
    real/refute_queue: Bounded, Sensitive;
    real/refute_bitcoin_pool: Exactly("cost - 246252.5"), Within("1", "0");
    real/polar_gambling: Exactly("1"), Within("0", "0");
    real/koat2_non_past_size: NoUpperBound;
    calculus/gaussian_walk: AtMost("125"), Within("3/2", "15");
    calculus/surge: Bounded, Within("5/2", "5");
}

// Sensitivity of any program.
targets! {
    calculus/whole_roulette: Exactly("w + 52/5*x"), Within("57/5", "0");
    calculus/sudden_stop: Exactly("n + 2"), Within("1", "0");
    calculus/unrelated_loops: Within("0", "1");
    calculus/two_guards: Within("3", "2");
    calculus/sgd_stability: Within("0.0101", "0");
    real/aguirre_projected_sgd: Within("0.26", "0");
    calculus/sgd_epochs: Within("1", "0");
    real/control_lane_keeping: Within("3/2", "0");
    real/polar_random_walk_1d: Within("202", "0");
    real/polar_las_vegas: Within("404", "0");
    calculus/drift_parameter: Within("400", "0");
    calculus/gaussian_heating: Within("5/2", "3");
}
