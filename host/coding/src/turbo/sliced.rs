//! The UL-SCH encoder, from a transport block to the channel interleaver's matrix.
//!
//! The code blocks of a transport block are equal in size, so they take the same steps and the same permutations.
//! They are bit-sliced: word k holds bit k of every block. One pass of each constituent encoder then codes them all,
//! and one table look-up moves a bit of each. The look-ups of rate matching are made in the order in which the
//! channel interleaver will read, so that what comes back from slicing is whole stretches of its columns.

use std::ops::Range;
use std::sync::OnceLock;

use super::tile::{self, LANES, TILE_BITS, slot};
use super::{CRC_BITS, CircularBuffer, MAX_BLOCK, SIZES, Segmentation};
use crate::pusch::Matrix;
use crate::{CRC24A, CRC24B};

/// Where the parts of the coded blocks lie: systematic bits in tiles from 0, then tail bits, then parity in pairs.
const TAIL: usize = MAX_BLOCK;
const PARITY: usize = TAIL + 12;

/// The most bits in one vector of the interleaver: 64QAM on two layers.
const WIDEST_VECTOR: usize = 12;

/// The permutations for one block size, as places in [`SlicedEncoder::coded`].
struct Wiring {
    /// What the two constituent encoders take at each step.
    inputs: Vec<[u16; 2]>,
    /// One turn of the circular buffer without dummy bits, and the start again so that no vector has to wrap.
    buffer: Vec<u16>,
    /// Where in `buffer` each redundancy version starts.
    starts: [usize; 4],
}

impl Wiring {
    fn of(segmentation: Segmentation) -> &'static Self {
        static BUILT: [OnceLock<Wiring>; SIZES.len()] = [const { OnceLock::new() }; SIZES.len()];
        BUILT[segmentation.size_index].get_or_init(|| Self::new(segmentation))
    }

    fn new(segmentation: Segmentation) -> Self {
        let size = segmentation.block_size();
        let place = |(stream, k): (usize, usize)| match stream {
            _ if k >= size => TAIL + 3 * (k - size) + stream,
            0 => slot(k),
            _ => PARITY + 2 * k + stream - 1,
        };
        let circle = CircularBuffer::new(size);
        let sent_before = |rv| (circle.start(0)..circle.start(rv)).filter_map(|k| circle.source(k)).count();
        Self {
            inputs: segmentation.interleaver().enumerate().map(|(k, pi)| [slot(k) as u16, slot(pi) as u16]).collect(),
            buffer: segmentation.selection(0).take(3 * (size + 4) + WIDEST_VECTOR).map(|d| place(d) as u16).collect(),
            starts: std::array::from_fn(sent_before),
        }
    }
}

/// One 8-state constituent encoder for each lane, TS 36.212 figure 5.1.3-2.
#[derive(Clone, Copy, Default)]
struct Constituent([u32; 3]);

impl Constituent {
    /// Takes a bit and gives its parity.
    #[inline]
    fn step(&mut self, bit: u32) -> u32 {
        let [d1, d2, d3] = self.0;
        let fed_back = bit ^ d3 ^ d2;
        self.0 = [fed_back, d1, d2];
        fed_back ^ d1 ^ d3
    }

    /// One step of trellis termination: the bit that shifts a zero in, and its parity.
    fn flush(&mut self) -> [u32; 2] {
        let bit = self.0[1] ^ self.0[2];
        [bit, self.step(bit)]
    }
}

/// Working memory, which grows to the largest transport block seen.
#[derive(Clone, Debug, Default)]
pub(crate) struct SlicedEncoder {
    coded: Vec<u32>,
    /// The rate-matched bits in tiles: a strand for each column of the interleaver, of every vector it will get.
    strands: Vec<u32>,
}

impl SlicedEncoder {
    /// Codes `data` into as many vectors as there are `cells`, and writes them there in the empty `matrix`.
    pub(crate) fn encode(
        &mut self,
        data: &[u8],
        segmentation: Segmentation,
        rv: usize,
        cells: Range<usize>,
        matrix: &mut Matrix,
    ) {
        let wiring = Wiring::of(segmentation);
        self.load(data, segmentation);
        self.run_constituents(wiring);

        let (columns, width) = (matrix.columns(), matrix.vector_bits());
        let strand_vectors = cells.len().div_ceil(segmentation.blocks()).div_ceil(columns);
        let strand_words = (strand_vectors * width).div_ceil(64);
        let len = (64 * strand_words * columns).next_multiple_of(TILE_BITS);
        self.strands.resize(self.strands.len().max(len), 0);
        for strand in 0..columns {
            let (from, to) = (wiring.starts[rv] + strand * width, 64 * strand_words * strand);
            self.select(wiring, Strand { from, step: columns * width, to, vectors: strand_vectors }, width);
        }
        let tiles = tile::tiles_mut(&mut self.strands[..len]);
        tiles.iter_mut().for_each(tile::transpose);

        let mut start = cells.start;
        for (lane, share) in segmentation.shares(cells.len()).enumerate() {
            for strand in 0..columns.min(share) {
                let word = |index| tile::packed_word(tiles, lane, strand * strand_words + index);
                matrix.fill_down(start + strand, (share - strand).div_ceil(columns), word);
            }
            start += share;
        }
    }

    /// Attaches the CRCs, cuts the code blocks and slices them.
    fn load(&mut self, data: &[u8], segmentation: Segmentation) {
        const CRC_BYTES: usize = CRC_BITS / 8;
        let (blocks, size) = (segmentation.blocks(), segmentation.block_size());
        assert!(blocks <= LANES, "the largest transport block has 25 code blocks");
        self.coded.resize(PARITY + 2 * MAX_BLOCK, 0);
        let tiles = tile::tiles_mut(&mut self.coded[..size.next_multiple_of(TILE_BITS)]);
        let payload = (data.len() + CRC_BYTES) / blocks;
        let mut block = [0; MAX_BLOCK / 8];
        for (lane, part) in data.chunks(payload).enumerate() {
            block[..part.len()].copy_from_slice(part);
            if lane == blocks - 1 {
                block[part.len()..payload].copy_from_slice(&CRC24A.of_bytes(data).to_be_bytes()[1..]);
            }
            if blocks > 1 {
                let crc = CRC24B.of_bytes(&block[..payload]);
                block[payload..][..CRC_BYTES].copy_from_slice(&crc.to_be_bytes()[1..]);
            }
            for (tile, row) in tiles.iter_mut().zip(block.as_chunks().0.as_chunks().0) {
                tile[lane] = row.map(u32::from_be_bytes);
            }
        }
        tiles.iter_mut().for_each(tile::transpose);
    }

    fn run_constituents(&mut self, wiring: &Wiring) {
        let (systematic, rest) = self.coded.split_at_mut(TAIL);
        let (tail, parity) = rest.split_at_mut(PARITY - TAIL);
        let [mut first, mut second] = [Constituent::default(); 2];
        // Every block size is a multiple of eight, and unrolling spares the registers their shifting.
        let eights = parity.as_chunks_mut::<2>().0.as_chunks_mut::<8>().0.iter_mut();
        for (pairs, inputs) in eights.zip(wiring.inputs.as_chunks::<8>().0) {
            for (pair, &[k, pi]) in pairs.iter_mut().zip(inputs) {
                *pair = [first.step(systematic[usize::from(k)]), second.step(systematic[usize::from(pi)])];
            }
        }
        for (step, pair) in tail.as_chunks_mut().0.iter_mut().enumerate() {
            *pair = if step < 3 { first.flush() } else { second.flush() };
        }
    }

    fn select(&mut self, wiring: &Wiring, strand: Strand, width: usize) {
        match width {
            2 => self.select_vectors::<2>(wiring, strand),
            4 => self.select_vectors::<4>(wiring, strand),
            6 => self.select_vectors::<6>(wiring, strand),
            8 => self.select_vectors::<8>(wiring, strand),
            WIDEST_VECTOR => self.select_vectors::<WIDEST_VECTOR>(wiring, strand),
            _ => unreachable!("a vector is QPSK, 16QAM or 64QAM on one or two layers"),
        }
    }

    fn select_vectors<const WIDTH: usize>(&mut self, wiring: &Wiring, strand: Strand) {
        let (coded, strands, buffer) = (&self.coded[..], &mut self.strands[..], &wiring.buffer[..]);
        let turn = buffer.len() - WIDEST_VECTOR;
        let (mut from, step) = (strand.from % turn, strand.step % turn);
        for vector in 0..strand.vectors {
            for (bit, &place) in buffer[from..][..WIDTH].iter().enumerate() {
                strands[slot(strand.to + vector * WIDTH + bit)] = coded[usize::from(place)];
            }
            from += step;
            if from >= turn {
                from -= turn;
            }
        }
    }
}

/// Vectors that lie `step` bits apart in the circular buffer from bit `from` on, and end up side by side from `to` on.
#[derive(Clone, Copy)]
struct Strand {
    from: usize,
    step: usize,
    to: usize,
    vectors: usize,
}
