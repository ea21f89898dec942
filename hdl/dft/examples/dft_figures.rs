//! Prints the manual's table of the DFT's cycles and error per size, measured under Verilator.

#[path = "../tests/dft/bench.rs"]
mod bench;

use rand::SeedableRng;

fn main() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    println!(
        "| Points | Cycles per frame | AMD LogiCORE | First sample to last bin | Error, dB |\n|--:|--:|--:|--:|--:|"
    );
    for (blocks, vendor) in uplift_dft::widths().zip(bench::VENDOR_CYCLES) {
        let outcomes = bench::measure(blocks, &mut rng);
        let (period, error) = (bench::period(&outcomes), bench::error_db(&outcomes));
        let latency = outcomes[0].last_bin - outcomes[0].first_sample;
        println!("| {} | {period} | {vendor} | {latency} | {error:.1} |", 12 * blocks);
    }
}
