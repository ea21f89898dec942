//! Values printed in the MathWorks LTE Toolbox reference pages. Each test is named for its function.

use std::f64::consts::FRAC_PI_4;

use uplift_lte::PucchFormat::*;
use uplift_lte::{Cell, Complex64, Pucch, Srs};

use crate::{correlation, distance, occupied, pucch, pusch, render, with};

/// `printed` has four decimals.
#[track_caller]
fn starts_with(values: &[Complex64], printed: &str) {
    let printed: Vec<Complex64> = printed.split(", ").map(|value| value.parse().unwrap()).collect();
    assert!(distance(&values[..printed.len()], &printed) < 1e-4, "{values:.4?}");
}

fn two_ports(pucch: Pucch) -> Pucch {
    with(pucch, |pucch| pucch.second_resource = Some(3))
}

#[test]
fn lte_pucch1() {
    let grid = render(&Cell::new(1, 6), 0, two_ports(pucch(F1, 0, "")));
    starts_with(
        &occupied(&grid, 0, 0),
        ".5+.5j, -.6830+.1830j, .6830+.1830j, -.5+.5j, -.1830-.6830j, -.6830-.1830j, .5+.5j, .6830-.1830j, \
         -.1830+.6830j, .5+.5j",
    );
    starts_with(
        &occupied(&grid, 1, 0),
        "-.5+.5j, .6830-.1830j, .1830-.6830j, -.5+.5j, .6830-.1830j, .6830+.1830j, .5-.5j, .6830-.1830j, \
         -.6830-.1830j, -.5-.5j",
    );
}

/// The payload "1" codes to all ones, in both block codes.
#[test]
fn lte_pucch2() {
    let grid = render(&Cell::new(1, 6), 0, pucch(F2, 0, "1"));
    starts_with(&occupied(&grid, 0, 0), "1j, -.5-.8660j, -.5+.8660j, -1j, .5+.8660j");
}

/// These values are for no bits, that is without the factor d(0). With all ones, d(0) is exp(jπ/4).
#[test]
fn lte_pucch2_on_two_ports() {
    let grid = render(&Cell::new(1, 6), 0, two_ports(pucch(F2, 0, "1")));
    let unmodulated = |port| occupied(&grid, port, 0).iter().map(|z| z / Complex64::cis(FRAC_PI_4)).collect::<Vec<_>>();
    starts_with(
        &unmodulated(0),
        ".5+.5j, -.6830-.1830j, .1830+.6830j, -.5-.5j, .6830+.1830j, .6830-.1830j, -.5-.5j, -.6830-.1830j, \
         .6830-.1830j, .5-.5j",
    );
    starts_with(
        &unmodulated(1),
        ".5+.5j, .1830-.6830j, -.1830-.6830j, -.5+.5j, .6830+.1830j, .1830+.6830j, .5+.5j, -.1830+.6830j, \
         .6830-.1830j, .5+.5j",
    );
}

#[test]
fn lte_pucch3() {
    let grid = render(&Cell::new(0, 6), 0, pucch(F3, 0, "1"));
    starts_with(grid.symbol(0, 0), "1.6330-1.2247j, -.7071+.7071j, -.5577+.1494j, .4082, -.5577-.9659j");
}

#[test]
fn lte_pucch3_drs() {
    let pilots = |id, resource| {
        let grid = render(&Cell::new(id, 6), 0, pucch(F3, resource, "1"));
        [1, 5, 8, 12].map(|symbol| occupied(&grid, 0, symbol)).concat()
    };
    starts_with(&pilots(1, 0), ".7071+.7071j, .2588+.9659j, -.9659-.2588j, -.7071-.7071j");
    starts_with(&[correlation(&pilots(1, 0), &pilots(2, 1)).norm().into()], "6.3246");
}

#[test]
fn lte_pusch_drs() {
    starts_with(
        render(&Cell::new(1, 6), 0, pusch(0, 6, 0, 1)).symbol(0, 3),
        "1, -.0810+.9967j, -.9610+.2766j, -.8839-.4677j, -.6886-.7251j, -.7692-.6390j, -.9912-.1324j, \
         -.6447+.7645j, .6779+.7352j, .4872-.8733j",
    );
}

#[test]
fn lte_srs() {
    let grid = render(&Cell::new(0, 6), 0, Srs::new(7));
    starts_with(&occupied(&grid, 0, 13), ".7071-.7071j, -.7071+.7071j, .7071+.7071j, -.7071-.7071j");
    let grid = render(&Cell::new(0, 15), 0, with(Srs::new(7), |srs| srs.ports = 2));
    starts_with(&occupied(&grid, 0, 13), ".5-.5j, -.5+.5j, .5+.5j, -.5-.5j, -.5+.5j, .5-.5j");
    starts_with(&occupied(&grid, 1, 13), ".5-.5j, .5-.5j, .5+.5j, .5+.5j, -.5+.5j, -.5+.5j");
}

/// The layers' DMRS are orthogonal, so projecting each port onto them gives the matrix back.
#[test]
fn lte_pusch_precode() {
    let cell = Cell::new(1, 6);
    let three_layers = with(pusch(0, 1, 0, 3), |pusch| pusch.pmi = 1);
    let grid = render(&cell, 0, three_layers.clone());
    for (layer, row) in [".5, -.5, 0, 0", "0, 0, .5, 0", "0, 0, 0, .5"].into_iter().enumerate() {
        let pilot: Vec<_> = uplift_model::reference_sequence(&three_layers.dmrs(&cell, 0, layer)[0].sequence).collect();
        starts_with(&[0, 1, 2, 3].map(|port| correlation(grid.symbol(port, 3), &pilot) / 12.0), row);
    }
}
