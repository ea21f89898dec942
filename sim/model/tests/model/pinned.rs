//! One known answer for each kind of signal, from a separate, model-written implementation of the standard and,
//! where a test is named so, from srsRAN_4G.

use uplift_lte::PucchFormat::*;
use uplift_lte::{Cell, Cluster, Complex64, CyclicPrefix, Pucch, Pusch, Srs, Subframe, Transmission, TransportBlock};
use uplift_model::Model;

use crate::bits;

fn block(mcs: usize, rv: usize, hex: &str) -> TransportBlock {
    let data: Vec<u8> = (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect();
    let mut block = TransportBlock::new(mcs, data);
    block.rv = rv;
    block
}

/// Compares Σ a(i) exp(j i^1.5) over the whole grid, which any wrong or misplaced element would move.
#[track_caller]
fn check(cell: Cell, subframe: Subframe, re: f64, im: f64) {
    let grid = Model::new().render(&cell, &subframe, 1).unwrap();
    let terms = grid.as_slice().iter().enumerate().map(|(i, a)| a * Complex64::cis((i as f64).powf(1.5)));
    let got: Complex64 = terms.sum();
    assert!((got - Complex64::new(re, im)).norm() < 2e-4, "{got}");
}

#[test]
fn format_1_in_a_mixed_prb() {
    let mut cell = Cell::new(338, 15);
    (cell.cp, cell.group_assignment, cell.cyclic_shift) = (CyclicPrefix::Extended, 20, 4);
    cell.pucch.n_cs1 = 2;
    let mut pucch = Pucch::new(F1b, 1, bits("00"));
    pucch.shortened = true;
    check(cell, Subframe::new(1930, [Transmission::new(40959, pucch)]), 11.3297, -1.9565);
}

#[test]
fn format_1_with_the_extended_prefix() {
    let mut cell = Cell::new(282, 25);
    (cell.cp, cell.group_assignment, cell.cyclic_shift) = (CyclicPrefix::Extended, 27, 2);
    (cell.pucch.delta_shift, cell.pucch.n_rb2) = (3, 1);
    let pucch = Pucch::new(F1, 4, bits(""));
    check(cell, Subframe::new(6692, [Transmission::new(57822, pucch)]), 2.7523, -8.1969);
}

#[test]
fn format_2b() {
    let mut cell = Cell::new(15, 25);
    (cell.group_assignment, cell.cyclic_shift, cell.pucch.delta_shift) = (7, 1, 3);
    (cell.pucch.n_cs1, cell.pucch.n_rb2) = (3, 2);
    let mut pucch = Pucch::new(F2b, 12, bits("0"));
    pucch.ack = bits("00");
    check(cell, Subframe::new(4704, [Transmission::new(39185, pucch)]), 11.8836, -5.9404);
}

#[test]
fn format_3_shortened() {
    let mut cell = Cell::new(175, 75);
    (cell.cp, cell.group_hopping, cell.sequence_hopping) = (CyclicPrefix::Extended, true, true);
    (cell.group_assignment, cell.cyclic_shift, cell.pucch.n_cs1) = (2, 7, 2);
    let mut pucch = Pucch::new(F3, 5, bits("000110"));
    pucch.shortened = true;
    check(cell, Subframe::new(2732, [Transmission::new(888, pucch)]), 1.0545, 1.6383);
}

#[test]
fn format_4() {
    let mut cell = Cell::new(455, 100);
    (cell.group_hopping, cell.group_assignment, cell.cyclic_shift) = (true, 20, 2);
    cell.pucch.delta_shift = 3;
    let mut pucch = Pucch::new(F4, 3, bits("110001011110010010011000001011"));
    pucch.n_prb = 2;
    check(cell, Subframe::new(2277, [Transmission::new(31918, pucch)]), -3.5291, 0.0582);
}

#[test]
fn format_5() {
    let mut cell = Cell::new(388, 50);
    (cell.group_hopping, cell.sequence_hopping, cell.group_assignment) = (true, true, 27);
    (cell.cyclic_shift, cell.pucch.delta_shift, cell.pucch.n_cs1) = (6, 3, 6);
    cell.pucch.n_rb2 = 1;
    let mut pucch = Pucch::new(F5, 4, bits("001110110100110100100010"));
    pucch.cdm_index = 1;
    check(cell, Subframe::new(7057, [Transmission::new(10084, pucch)]), -11.2805, -4.5897);
}

#[test]
fn pucch_on_two_ports() {
    let mut cell = Cell::new(97, 6);
    (cell.group_hopping, cell.group_assignment, cell.cyclic_shift) = (true, 24, 5);
    cell.pucch.n_cs1 = 5;
    let mut pucch = Pucch::new(F3, 3, bits("0010001100101"));
    pucch.second_resource = Some(4);
    check(cell, Subframe::new(7831, [Transmission::new(31058, pucch)]), 6.9667, -8.0099);
}

#[test]
fn pusch_alone() {
    let mut cell = Cell::new(57, 15);
    (cell.group_assignment, cell.cyclic_shift, cell.pucch.delta_shift) = (9, 3, 3);
    cell.pucch.n_rb2 = 1;
    let mut pusch = Pusch::new(Cluster::new(10, 3), [block(1, 1, "d9c5ebabbbf69dd3506cb8")]);
    pusch.cyclic_shift = 3;
    check(cell, Subframe::new(5570, [Transmission::new(24542, pusch)]), -32.0595, 9.8110);
}

#[test]
fn pusch_on_two_clusters() {
    let mut cell = Cell::new(137, 25);
    (cell.group_hopping, cell.group_assignment, cell.cyclic_shift) = (true, 29, 5);
    (cell.pucch.n_cs1, cell.pucch.n_rb2) = (1, 2);
    let mut pusch = Pusch::new(
        Cluster::new(0, 4),
        [block(
            12,
            3,
            "3358c0aba24f79aca26881e98e1bfd3d5eccfa9ace302d01a142db4e1c91b0da4e8b659dbe54605a1f1ed08b5594829a\
             3a89fbbaa2b1915cfe8c276aa3ff02a850e37a368cee47e3e583df8ba819c9b6efa5ec64bc822d864dcbbf6e548b68ef\
             ec779d6539567515fa882ca6ad91629d079eb451b284b7f08078022fd18376fd4cc65ef4554faa57ad528682ddc49e5a\
             a70ea3b170b7b07071f4d16984ebd972a934b7a61dbbf84e10cfa3b9287404b90e306821f3de764283cbb3c38e07e767\
             bf6edd2e30425f783ec46dcd1379555608f5012877afb3650321bc9a80231906b399298e01bc9abfa281e8177f685224\
             043dd3ec1df1bfde40951cd68c",
        )],
    );
    (pusch.second_cluster, pusch.cyclic_shift, pusch.dmrs_occ) = (Some(Cluster::new(12, 6)), 7, true);
    pusch.shortened = true;
    check(cell, Subframe::new(558, [Transmission::new(63943, pusch)]), 28.2277, 1.6574);
}

#[test]
fn pusch_with_uci() {
    let mut cell = Cell::new(89, 6);
    (cell.group_hopping, cell.group_assignment, cell.cyclic_shift) = (true, 27, 2);
    (cell.pucch.delta_shift, cell.pucch.n_cs1) = (3, 3);
    let mut pusch = Pusch::new(
        Cluster::new(1, 2),
        [block(9, 0, "50e63ba2e02bfc1c04c294fb7ec3b32bbcfbae9983acab3d61d4c4d248a5f6989da99e4d69")],
    );
    (pusch.cyclic_shift, pusch.shortened, pusch.uci.ack) = (5, true, bits("01011100001"));
    (pusch.uci.ri, pusch.uci.cqi, pusch.uci.beta_ack) = (bits("01010"), bits("111010011110100001101111010000"), 3);
    (pusch.uci.beta_ri, pusch.uci.beta_cqi) = (5, 2);
    check(cell, Subframe::new(503, [Transmission::new(41984, pusch)]), -0.9831, 0.0635);
}

#[test]
fn pusch_on_three_layers() {
    let mut cell = Cell::new(84, 50);
    (cell.group_assignment, cell.cyclic_shift, cell.pucch.delta_shift) = (25, 4, 3);
    (cell.pucch.n_cs1, cell.pucch.n_rb2) = (6, 2);
    let mut pusch = Pusch::new(
        Cluster::new(41, 5),
        [
            block(4, 3, "9b75977820e110853daed0dbcb4e93e4a8b2308b06cc40384fc4bb3d8e7da42a5d22bcc2003b2957e8"),
            block(
                20,
                3,
                "1a6d70b03515c75e9cf044cbe7564a6a4fa634132d07212d8cec18eadd29809146ba304fec3950039956bba571ced21f\
             20c0f2642dc4fb59db174c2895c87c690ddccb8152ea63827913912222ce1c2f5fb5c9dbd6449097cf195b543b54aeca\
             f886f804fb70904834093c545e23f9a6f778e7e9499f27471b1a92a17ab8a916c9f5d0318ad04e95fca8971cc0c96056\
             f0928096ee98238242bf946190dc8c65fcecdcbc8c3a2fe1c5672a0d1703b3d9e32f818d5ffd98707a906d09afe486ea\
             2f722ff2accbe1e79bdfa9ae7c9f5b0e4516ca14c39ebaa892d161da27b9e48f975d38fbf5c076fe67e6de227cf3b79f\
             b4a9a0b4e4869d70ad9ea00114ca470113aa83f70000470d86f59c7f56",
            ),
        ],
    );
    (pusch.ports, pusch.layers, pusch.cyclic_shift) = (2, 2, 4);
    check(cell, Subframe::new(9441, [Transmission::new(20893, pusch)]), -11.9589, 7.6179);
}

#[test]
fn two_blocks_with_uci() {
    let mut cell = Cell::new(174, 15);
    (cell.group_hopping, cell.group_assignment, cell.cyclic_shift) = (true, 27, 1);
    (cell.pucch.delta_shift, cell.pucch.n_rb2) = (3, 1);
    let mut pusch = Pusch::new(
        Cluster::new(7, 3),
        [
            block(
                14,
                2,
                "65299e75c4ecbe90dba4c21b07601d851436075a02d7d503768f92cf4ed7b5a2e87d7d381762647346ded3095512d34a\
             ddb4eafc86b915a4fb3241d315ff7ba9a1bdfb2a4bc00a20e4a9f1fbda1835ec84276fedce281814a458da4344",
            ),
            block(
                15,
                0,
                "ec2bd7a9e643e8b3e1c35c1b6a7c8c43e54ffc7fd2116352a07f8c8375b5a9c920988f4cdb84a16f4dc25df2ece66da2\
             87b995c4b4cc4a7ff8ca25b89f5673751c899ce73b431f0cdb6c8f67ef8240b739e86887465e3e03732b8ed704a33245\
             cfc1f24fa784e68122",
            ),
        ],
    );
    (pusch.ports, pusch.layers, pusch.pmi) = (4, 2, 5);
    (pusch.cyclic_shift, pusch.uci.ack, pusch.uci.ri) = (5, bits("01"), bits("1"));
    (pusch.uci.beta_ack, pusch.uci.beta_ri, pusch.uci.beta_cqi) = (0, 5, 4);
    check(cell, Subframe::new(666, [Transmission::new(36933, pusch)]), 1.4417, -0.1375);
}

#[test]
fn hopping_srs_on_four_ports() {
    let mut cell = Cell::new(312, 25);
    (cell.group_assignment, cell.pucch.delta_shift, cell.pucch.n_cs1) = (8, 3, 6);
    let mut srs = Srs::new(4);
    (srs.bandwidth, srs.hopping_bandwidth, srs.position) = (2, 1, 5);
    (srs.comb, srs.cyclic_shift, srs.ports) = (1, 1, 4);
    srs.period = 5;
    check(cell, Subframe::new(5142, [Transmission::new(62997, srs)]), 2.2615, 4.1657);
}

#[test]
fn srsran_pucch() {
    let mut cell = Cell::new(450, 6);
    (cell.group_hopping, cell.group_assignment, cell.pucch.n_cs1) = (true, 4, 1);
    cell.pucch.n_rb2 = 1;
    let pucch = Pucch::new(F1b, 1, bits("01"));
    check(cell, Subframe::new(5159, [Transmission::new(44614, pucch)]), 11.0845, -9.2652);
}

#[test]
fn srsran_pusch() {
    let mut cell = Cell::new(52, 6);
    (cell.group_hopping, cell.sequence_hopping, cell.group_assignment) = (true, true, 12);
    (cell.cyclic_shift, cell.pucch.delta_shift) = (3, 2);
    let mut pusch = Pusch::new(
        Cluster::new(0, 2),
        [block(9, 3, "6af9e89f62af929e3d89fb8e4f91ac419a36eb3d593bac2f91ce269973f02f51527538166e")],
    );
    (pusch.cyclic_shift, pusch.uci.ack, pusch.uci.ri) = (7, bits("1000100110"), bits("0"));
    (pusch.uci.cqi, pusch.uci.beta_ack, pusch.uci.beta_cqi) = (bits("0000000001110011001011"), 4, 2);
    check(cell, Subframe::new(9637, [Transmission::new(18530, pusch)]), 7.4737, 20.1819);
}
