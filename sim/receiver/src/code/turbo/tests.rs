//! The tuned decoder against the plain one, on the same noisy blocks.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use uplift_coding::CRC24A;
use uplift_coding::turbo::Segmentation;
use uplift_lte::Bits;

use super::trellis::branch;
use super::*;
use crate::code::SOFT_UNIT;

/// A random code block, and what redundancy version 0 sends of it.
struct Sent {
    blocks: Segmentation,
    bytes: Vec<u8>,
    /// The stream and step of each bit, and the bit.
    bits: Vec<(usize, usize, bool)>,
}

impl Sent {
    fn new(size: usize, rate: f64, rng: &mut ChaCha8Rng) -> Self {
        let blocks = Segmentation::new(size - 24).unwrap();
        let mut bytes: Vec<u8> = (0..size / 8 - 3).map(|_| rng.random()).collect();
        bytes.extend_from_slice(&CRC24A.of_bytes(&bytes).to_be_bytes()[1..]);
        let block = Bits::from_bytes(&bytes[..], size);
        let mut streams: Vec<_> = block.iter().flat_map(|bit| [usize::from(bit), 0, 0]).collect();
        for (stream, order) in [(1, (0..size).collect::<Vec<_>>()), (2, blocks.interleaver().collect())] {
            let mut state = 0;
            for (step, index) in order.into_iter().enumerate() {
                (state, streams[3 * step + stream]) = branch(state, block.get(index).into());
            }
            for _ in 0..3 {
                let input = (state ^ state >> 1) & 1;
                streams.extend([input, branch(state, input).1]);
                state >>= 1;
            }
        }
        let bits = blocks.selection(0).take((size as f64 / rate) as usize);
        Self {
            blocks,
            bytes,
            bits: bits.map(|(stream, step)| (stream, step, streams[3 * step + stream] == 1)).collect(),
        }
    }

    /// Log-likelihood ratios on QPSK. The same `seed` gives the same noise at any SNR.
    fn soft(&self, snr_db: f64, seed: u64) -> Vec<f32> {
        let (snr, mut rng) = (10f32.powf(snr_db as f32 / 10.0), ChaCha8Rng::seed_from_u64(seed));
        let soft = |bit| 2.0 * (if bit { -snr } else { snr } + snr.sqrt() * rng.sample::<f32, _>(StandardNormal));
        self.bits.iter().map(|&(.., bit)| bit).map(soft).collect()
    }

    fn passes_plain(&self, soft: &[f32]) -> bool {
        let mut steps = vec![[0.0; 3]; self.blocks.block_size() + 4];
        self.bits.iter().zip(soft).for_each(|(&(stream, step, _), soft)| steps[step][stream] += soft);
        let order: Vec<_> = self.blocks.interleaver().collect();
        plain::decode(&steps, &order, |bits| CRC24A.of_bytes(bits.as_bytes()) == 0).0.as_bytes() == self.bytes
    }

    /// The block as the tuned decoder has it, with the widest vectors or with arrays.
    fn tuned(&self, soft: &[f32], on_arrays: bool) -> (bool, Vec<u8>) {
        let plan = Plan::of(self.blocks);
        let limit = f32::from(SOFT_LIMIT);
        let received: Vec<_> = soft.iter().map(|soft| (soft * SOFT_UNIT).clamp(-limit, limit).round() as i16).collect();
        let (mut soft, mut bytes) = (vec![0; plan.soft_len()], Vec::new());
        plan.add(&received, 0, &mut soft);
        let decoder = &mut Decoder::new(&plan);
        let block = Block { decoder, soft: &soft, crc: &CRC24A, passes: MOST_PASSES, bytes: &mut bytes };
        (if on_arrays { block.run::<Row>() } else { block.run_on_widest() }, bytes)
    }
}

#[test]
fn every_block_size_decodes_even_with_the_largest_soft_bits() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for size in (40..=6144).filter(|size| Segmentation::new(size - 24).is_some()) {
        let sent = Sent::new(size, if size % 3 == 0 { 0.2 } else { 0.8 }, &mut rng);
        assert_eq!(sent.tuned(&sent.soft(40.0, 0), false), (true, sent.bytes), "{size}");
    }
}

#[test]
fn the_result_does_not_depend_on_the_instructions() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (size, snr_db) in [(40, -4.0), (504, 0.0), (1056, 1.0), (5824, 1.0), (6144, 2.0)] {
        let sent = Sent::new(size, 0.5, &mut rng);
        let soft = sent.soft(snr_db, 0);
        assert_eq!(sent.tuned(&soft, true), sent.tuned(&soft, false), "{size}");
    }
}

/// Each case is on the slope of its curve, where the plain decoder loses some blocks and not all.
#[test]
fn a_tenth_of_a_decibel_more_makes_up_for_the_tuning() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let effort: u64 = std::env::var("UPLIFT_TURBO_BITS").map_or(200_000, |bits| bits.parse().unwrap());
    for (size, rate, snr_db) in [
        (40, 0.33, -1.5),
        (512, 0.33, -1.2),
        (1024, 0.75, 4.2),
        (2048, 0.33, -1.3),
        (2048, 0.9, 6.6),
        (5824, 0.88, 6.1),
    ] {
        let (trials, mut lost) = (effort / size as u64, [0; 3]);
        for seed in 0..trials {
            let sent = Sent::new(size, rate, &mut rng);
            let passes_tuned = |snr_db| sent.tuned(&sent.soft(snr_db, seed), false).1 == sent.bytes;
            let passed =
                [sent.passes_plain(&sent.soft(snr_db, seed)), passes_tuned(snr_db), passes_tuned(snr_db + 0.1)];
            lost.iter_mut().zip(passed).for_each(|(lost, passed)| *lost += u64::from(!passed));
        }
        println!(
            "K = {size}, rate {rate}, {snr_db} dB: of {trials} blocks, plain, tuned, and tuned at +0.1 dB lose {lost:?}"
        );
        assert!((1..trials).contains(&lost[0]) && lost[2] <= lost[0], "K = {size}: {lost:?} of {trials}");
    }
}
