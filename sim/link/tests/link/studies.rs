use uplift_link::Sweep;
use uplift_link::study::{ack_distance, cover_pairs, estimation_error, walsh_leakage};
use uplift_lte::{Bits, Cell, Cluster, CoverOrder, Pusch, TransportBlock, UciFloor};

#[test]
fn walsh_leakage_at_360_km_h_is_as_published() {
    let ninetieth = |pair| walsh_leakage("RAYLEIGH666.7".parse().unwrap(), pair, 20_000, 1)[18_000];
    // ES 2 576 646, fig. 5: below 0.1, about 0.75, and at most 0.2. An independent simulation gives these.
    for (pair, expected) in [((0, 3), 0.096), ((0, 2), 0.742), ((0, 1), 0.128)] {
        assert!((ninetieth(pair) / expected - 1.0).abs() < 0.02, "{pair:?}: {}", ninetieth(pair));
    }
    assert!(ninetieth((0, 3)) < 0.1);
}

#[test]
fn cover_distances_are_as_published() {
    let table =
        |name: &str| cover_pairs(name.parse().unwrap()).iter().map(|p| (p.distance, p.correlation)).collect::<Vec<_>>();
    // ES 2 614 094, tables 19, 21, 23, 25 and 27. Table 25 prints the last column of (0, 3) and (1, 3) swapped.
    assert_eq!(table("unpaired"), [(1, 0), (2, 0), (2, 4), (1, 4), (2, 0), (1, 0)]);
    assert_eq!(table("swap-dft-0-1"), [(1, 0), (1, 0), (2, 4), (2, 4), (2, 0), (1, 0)]);
    assert_eq!(table("swap-dft-2-3"), [(1, 0), (2, 0), (2, 4), (2, 4), (1, 0), (1, 0)]);
    assert_eq!(table("swap-walsh-0-1"), [(1, 0), (2, 4), (2, 0), (1, 0), (2, 4), (1, 0)]);
    assert_eq!(table("standard"), [(1, 0), (2, 4), (2, 0), (1, 0), (2, 4), (1, 0)]);
    let worst = |order| {
        cover_pairs(order).iter().filter(|pair| pair.is_worst_twice()).map(|pair| pair.users).collect::<Vec<_>>()
    };
    assert_eq!(worst("unpaired".parse().unwrap()), [(1, 2)]);
    assert_eq!(worst(CoverOrder::STANDARD), []);
}

fn two_blocks(n_prb: usize, layers: usize) -> Pusch {
    let mut pusch = Pusch::new(Cluster::new(0, n_prb), vec![TransportBlock::new(28, []); 2]);
    (pusch.ports, pusch.layers) = (layers, layers);
    let data = vec![0; pusch.transport_block_size(0).unwrap() / 8];
    pusch.tb.iter_mut().for_each(|block| block.data = data.as_slice().into());
    pusch
}

#[test]
fn without_the_floor_the_ack_code_loses_all_distance() {
    let mut pusch = two_blocks(1, 4);
    (pusch.uci.ack, pusch.uci.beta_ack) = (Bits::zeros(10), 0);
    let with_floor = ack_distance(&Cell::new(1, 6), &pusch).unwrap();
    pusch.scheme.uci_floor = UciFloor::None;
    assert_eq!(ack_distance(&Cell::new(1, 6), &pusch).unwrap(), (1, 0));
    assert_eq!(with_floor, (4, 6));
    // All 32 bits have the distance of the best linear (32, 10) code.
    pusch.uci.beta_ack = 9;
    assert_eq!(ack_distance(&Cell::new(1, 6), &pusch).unwrap().1, 12);
}

#[test]
fn the_floor_keeps_a_distance_for_every_payload_of_the_32_o_code() {
    let distances = |floor| {
        (3..=11).map(move |bits| {
            let mut pusch = two_blocks(1, 4);
            (pusch.uci.ack, pusch.uci.beta_ack, pusch.scheme.uci_floor) = (Bits::zeros(bits), 0, floor);
            ack_distance(&Cell::new(1, 6), &pusch).unwrap().1
        })
    };
    assert_eq!(distances(UciFloor::None).collect::<Vec<_>>(), [2, 1, 1, 0, 0, 0, 0, 0, 0]);
    assert_eq!(distances(UciFloor::Standard).collect::<Vec<_>>(), [2, 4, 4, 2, 5, 5, 4, 6, 4]);
}

#[test]
fn a_flat_channel_is_estimated_to_the_noise_over_the_pilots_in_a_window() {
    // 48 pilots of a quarter of the power each.
    let errors =
        estimation_error(&Cell::new(1, 6), &two_blocks(6, 4), "RAYLEIGH0".parse().unwrap(), &Sweep::new([20.0], 200));
    let ratio = errors.unwrap()[0] / (0.01 * 4.0 / 48.0);
    assert!((ratio - 1.0).abs() < 0.1, "{ratio}");
}
