//! The plain turbo decoder that the tuned one is held against: max-log-MAP in floating point, over the whole block.

use uplift_lte::Bits;

use super::trellis::branch;

const MAX_ITERATIONS: usize = 8;

/// Max-log-MAP overrates its extrinsic values. Damping them wins back most of its loss against log-MAP.
const DAMPING: f32 = 0.75;

type Metrics = [f32; 8];

/// The trellis starts and ends in state zero.
const AT_ZERO: Metrics = [0.0, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30];

/// Decodes K bits from the soft bits d(0), d(1), d(2) of K + 4 steps. `interleaver` is Π(0..K).
///
/// Stops as soon as `passes_crc` accepts the bits, and says whether it did.
pub(super) fn decode(soft: &[[f32; 3]], interleaver: &[usize], passes_crc: impl Fn(&Bits) -> bool) -> (Bits, bool) {
    let (body, tails) = soft.split_at(interleaver.len());
    let tails = tails.as_flattened().as_chunks::<2>().0;
    let natural: Vec<usize> = (0..body.len()).collect();
    let encoders = [(&natural[..], 1, &tails[..3]), (interleaver, 2, &tails[3..])];

    let mut prior = vec![0.0; body.len()];
    let mut bits = Bits::zeros(body.len());
    let mut constituent = Constituent::default();
    for &(order, parity, tail) in encoders.iter().cycle().take(2 * MAX_ITERATIONS) {
        let steps = order.iter().zip(body).map(|(&index, step)| [body[index][0] + prior[index], step[parity]]);
        constituent.steps.clear();
        constituent.steps.extend(steps.chain(tail.iter().copied()));
        // Bits about which nothing is known would come out as zeros, and all zeros pass any CRC.
        let mut undecided = false;
        constituent.run(|step, input, extrinsic| {
            if let Some(&index) = order.get(step) {
                prior[index] = DAMPING * extrinsic;
                bits.set(index, input + extrinsic < 0.0);
                undecided |= input + extrinsic == 0.0;
            }
        });
        if !undecided && passes_crc(&bits) {
            return (bits, true);
        }
    }
    (bits, false)
}

#[derive(Default)]
struct Constituent {
    /// The soft input bit, with its prior, and the soft parity bit of each step.
    steps: Vec<[f32; 2]>,
    forward: Vec<Metrics>,
}

impl Constituent {
    /// Calls `emit` with each step's index, soft input and extrinsic value, last step first.
    fn run(&mut self, mut emit: impl FnMut(usize, f32, f32)) {
        let mut alpha = AT_ZERO;
        self.forward.clear();
        for &step in &self.steps {
            self.forward.push(alpha);
            alpha = step_forward(&alpha, step);
        }
        let mut beta = AT_ZERO;
        for (index, (&[input, parity], alpha)) in self.steps.iter().zip(&self.forward).enumerate().rev() {
            let (zero, one) = (onward(&beta, 0, parity), onward(&beta, 1, parity));
            emit(index, input, best_sum(alpha, &zero) - best_sum(alpha, &one));
            beta = normalised(std::array::from_fn(|state| larger(zero[state], one[state] - input)));
        }
    }
}

#[inline(always)]
fn step_forward(alpha: &Metrics, [input, parity]: [f32; 2]) -> Metrics {
    let cost = [[0.0, parity], [input, input + parity]];
    normalised(std::array::from_fn(|next| {
        let arrive = |state: usize| {
            let bit = usize::from(branch(state, 0).0 != next);
            alpha[state] - cost[bit][branch(state, bit).1]
        };
        larger(arrive(next % 4 * 2), arrive(next % 4 * 2 + 1))
    }))
}

/// From each state, the metric of the rest of the trellis when `bit` goes in, without that bit's own soft value.
#[inline(always)]
fn onward(beta: &Metrics, bit: usize, parity: f32) -> Metrics {
    std::array::from_fn(|state| {
        let (next, parity_bit) = branch(state, bit);
        if parity_bit == 1 { beta[next] - parity } else { beta[next] }
    })
}

#[inline(always)]
fn best_sum(a: &Metrics, b: &Metrics) -> f32 {
    let pairs: [f32; 4] = std::array::from_fn(|state| larger(a[state] + b[state], a[state + 4] + b[state + 4]));
    larger(larger(pairs[0], pairs[2]), larger(pairs[1], pairs[3]))
}

#[inline(always)]
fn normalised(metrics: Metrics) -> Metrics {
    std::array::from_fn(|state| metrics[state] - metrics[0])
}

/// One instruction, where `f32::max` spends several on NaN.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
