//! How each size is factored, scaled and decimated. Plain arithmetic, from which the ROMs are filled.
//!
//! A pass of radix r joins r transforms of length L into one of length B = r L. Write B = P Q, where P is the largest
//! power of r's prime in B, and let q be the inverse of Q modulo r. If transform n holds the samples r t + Q q n mod B,
//!
//! ```text
//! X(j + L i) = Σ_n exp(-j 2π n i / r) exp(-j 2π n q j / P) Y_n(j)
//! ```
//!
//! so every twiddle is a 256th, 243rd or 25th root of unity, and three short tables hold them all exactly.

use crate::recipe::Recipe;

/// The widths that the DFT has, in blocks of 12 samples.
pub fn widths() -> impl Iterator<Item = usize> {
    (1..=100).filter(|&blocks| [2, 3, 5].iter().map(|&prime| prime_power(blocks, prime)).product::<usize>() == blocks)
}

/// What a user of the DFT must know of a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The size's number in a [`Frame`](crate::Frame).
    pub code: usize,
    /// How often the samples are halved on their way.
    pub exponent: u32,
}

impl Size {
    /// No transform, for a frame of any number of blocks.
    pub const BYPASS: Self = Self { code: 0, exponent: 0 };

    /// The DFT of `blocks` * 12 points, if there is one.
    pub fn of(blocks: usize) -> Option<Self> {
        let code = 1 + widths().position(|width| width == blocks)?;
        let [.., last] = joins(blocks);
        Some(Self { code, exponent: halvings(last.length) })
    }
}

/// What one pass does for one size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Join {
    /// r; 1 copies.
    pub radix: usize,
    /// L.
    pub length: usize,
}

impl Join {
    const COPY: Self = Self { radix: 1, length: 12 };

    /// B.
    pub fn block(self) -> usize {
        self.radix * self.length
    }

    /// The right shift that keeps the result within 18 bits.
    pub fn shift(self) -> u32 {
        halvings(self.block()) - halvings(self.length)
    }

    /// The prime whose roots of unity are the twiddles.
    pub fn prime(self) -> usize {
        if self.radix == 4 { 2 } else { self.radix }
    }

    /// P.
    pub fn roots(self) -> usize {
        prime_power(self.block(), self.prime())
    }

    /// q.
    pub fn root_step(self) -> usize {
        let others = self.block() / self.roots();
        (1..self.radix).find(|q| q * others % self.radix == 1).unwrap_or(0)
    }
}

/// One pass, for every size.
pub(crate) struct PassPlan {
    /// By size code.
    pub joins: Vec<Join>,
    /// The longest run of samples that the pass before it writes out of order.
    incoming: usize,
    pub is_first: bool,
    pub is_last: bool,
}

impl PassPlan {
    /// Room for one block to be read while the next is written, and for both pipelines' latency.
    pub fn ring_depth(&self) -> usize {
        let block = self.joins.iter().map(|join| join.block()).max().unwrap_or(0);
        let (longer, shorter) = (block.max(self.incoming), block.min(self.incoming));
        2 * longer + shorter + 64
    }
}

/// The passes that some size up to a limit needs.
pub(crate) struct Plan {
    /// The sizes after the bypass, in blocks.
    pub widths: Vec<usize>,
    pub passes: Vec<PassPlan>,
}

impl Plan {
    pub fn new(max_blocks: usize) -> Self {
        let widths: Vec<usize> = widths().take_while(|&blocks| blocks <= max_blocks).collect();
        let mut incoming = 12 * max_blocks;
        let mut passes = Vec::new();
        for pass in 0..PASSES {
            let mut of_pass = vec![Join::COPY];
            of_pass.extend(widths.iter().map(|&blocks| joins(blocks)[pass]));
            let (is_first, is_last) = (pass == 0, pass == PASSES - 1);
            if is_last || of_pass.iter().any(|join| join.radix > 1) {
                let outgoing = of_pass.iter().map(|join| join.block()).max().unwrap_or(0);
                passes.push(PassPlan { joins: of_pass, incoming, is_first, is_last });
                incoming = outgoing;
            }
        }
        Self { widths, passes }
    }
}

const PASSES: usize = 5;

/// The 12-point pass, the one factor of 2 if there is one, and the other factors in rising order, as late as they can
/// go. That keeps the early buffers short and radix 5 in the last two passes.
fn joins(blocks: usize) -> [Join; PASSES] {
    let mut radices = [12, 1, 1, 1, 1];
    let mut rest = blocks;
    for pass in (1..PASSES).rev() {
        let candidates: &[usize] = if pass == 1 { &[3, 2] } else { &[5, 4, 3] };
        radices[pass] = candidates.iter().copied().find(|&radix| rest.is_multiple_of(radix)).unwrap_or(1);
        rest /= radices[pass];
    }
    assert_eq!(rest, 1, "{blocks} blocks need more than {PASSES} passes");
    let mut block = 1;
    radices.map(|radix| {
        block *= radix;
        Join { radix, length: block / radix }
    })
}

/// Inputs of 17 bits have a magnitude of at most 2^16.5, so a sum of `terms` fits 18 bits once it is scaled by less than
/// √2 / `terms`.
fn halvings(terms: usize) -> u32 {
    (100 * terms).div_ceil(141).next_power_of_two().ilog2()
}

fn prime_power(number: usize, prime: usize) -> usize {
    if prime > 1 && number.is_multiple_of(prime) { prime * prime_power(number / prime, prime) } else { 1 }
}

/// For each 12-point transform, in the order in which the first pass makes them, the sample that it starts with. It goes
/// on in steps of `blocks`, modulo the size.
pub(crate) fn decimation(blocks: usize) -> Vec<usize> {
    let size = 12 * blocks;
    let mut starts = vec![0];
    for join in joins(blocks)[1..].iter().rev() {
        let step = (size / join.roots() * join.root_step()) as isize;
        let inputs = Recipe::new(join.radix).inputs;
        let parts = |start: isize| inputs.iter().map(move |n| start + step * n);
        starts = starts.into_iter().flat_map(parts).collect();
    }
    starts.into_iter().map(|start| start.rem_euclid(size as isize) as usize).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_is_in_one_twelve_point_transform() {
        assert_eq!(widths().count(), 34);
        for blocks in widths() {
            let mut rows: Vec<usize> = decimation(blocks).iter().map(|start| start % blocks).collect();
            rows.sort_unstable();
            assert_eq!(rows, (0..blocks).collect::<Vec<_>>());
        }
    }
}
