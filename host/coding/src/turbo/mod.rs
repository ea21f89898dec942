//! Code block segmentation, the turbo code and its rate matching, TS 36.212 5.1.2 to 5.1.4.1.
//!
//! The public functions give the structure, for a decoder to invert. The encoder is built from them.

mod sizes;
mod sliced;
mod tile;

pub(crate) use sliced::SlicedEncoder;

use sizes::SIZES;

/// Z, the largest code block.
const MAX_BLOCK: usize = 6144;

/// L, the length of both CRCs.
const CRC_BITS: usize = 24;

/// How a transport block splits into code blocks, TS 36.212 5.1.2.
///
/// The sizes of TS 36.213 were chosen so that all code blocks of a transport block are equal and need no filler bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Segmentation {
    blocks: usize,
    /// The row of K in [`SIZES`].
    size_index: usize,
}

impl Segmentation {
    /// The code blocks of `transport_block_size` bits, counted without CRC. `None` for a size that would need filler
    /// bits or blocks of two lengths.
    pub fn new(transport_block_size: usize) -> Option<Self> {
        let with_crc = transport_block_size.checked_add(CRC_BITS)?;
        let blocks = if with_crc <= MAX_BLOCK { 1 } else { with_crc.div_ceil(MAX_BLOCK - CRC_BITS) };
        let block_size = with_crc / blocks + if blocks > 1 { CRC_BITS } else { 0 };
        let size_index = SIZES.binary_search_by_key(&block_size, |&(size, ..)| size).ok()?;
        with_crc.is_multiple_of(blocks).then_some(Self { blocks, size_index })
    }

    /// C, the number of code blocks. If there are several, each ends in a CRC-24B.
    pub fn blocks(self) -> usize {
        self.blocks
    }

    /// K, the bits in each code block, its CRC included.
    pub fn block_size(self) -> usize {
        SIZES[self.size_index].0
    }

    /// The sum of K_r over the code blocks.
    pub fn total_bits(self) -> usize {
        self.blocks * self.block_size()
    }

    /// Π(i) for i = 0 to K - 1: the second constituent encoder takes bit Π(i) as its i-th. TS 36.212 5.1.3.2.3.
    pub fn interleaver(self) -> impl ExactSizeIterator<Item = usize> {
        let (size, f1, f2) = SIZES[self.size_index];
        (0..size).map(move |i| (f1 + f2 * i) % size * i % size)
    }

    /// The coded bits of one block in the order in which redundancy version `rv` sends them, round and round.
    /// `(i, k)` is d_k^(i): stream 0 to 2, and bit 0 to K + 3, the last four being the tail. TS 36.212 5.1.4.1.
    pub fn selection(self, rv: usize) -> impl Iterator<Item = (usize, usize)> {
        let buffer = CircularBuffer::new(self.block_size());
        (buffer.start(rv)..).filter_map(move |k| buffer.source(k))
    }

    /// E_r / (N_L Q_m) for each code block in turn, when they share G' = `symbols`. TS 36.212 5.1.4.1.2.
    pub fn shares(self, symbols: usize) -> impl ExactSizeIterator<Item = usize> {
        let shorter = self.blocks - symbols % self.blocks;
        (0..self.blocks).map(move |block| symbols / self.blocks + usize::from(block >= shorter))
    }
}

/// The three sub-block interleavers and the bit collection of TS 36.212 5.1.4.1.
#[derive(Clone, Copy)]
struct CircularBuffer {
    rows: usize,
    dummies: usize,
}

impl CircularBuffer {
    fn new(block_size: usize) -> Self {
        let rows = (block_size + 4).div_ceil(32);
        Self { rows, dummies: 32 * rows - (block_size + 4) }
    }

    /// k0. The uplink has no soft buffer limit, so N_cb is all 96 columns.
    fn start(self, rv: usize) -> usize {
        self.rows * (24 * rv + 2)
    }

    /// The stream and bit in w_k, or `None` for a dummy bit.
    fn source(self, k: usize) -> Option<(usize, usize)> {
        let cells = 32 * self.rows;
        let k = k % (3 * cells);
        let (stream, k) = k.checked_sub(cells).map_or((0, k), |parity| (1 + parity % 2, parity / 2));
        // Table 5.1.4-1 is the five-bit reversal.
        let column = usize::from(((k / self.rows) as u8).reverse_bits() >> 3);
        let cell = (column + 32 * (k % self.rows) + usize::from(stream == 2)) % cells;
        Some((stream, cell.checked_sub(self.dummies)?))
    }
}
