//! The precoding codebooks, TS 36.211 5.3.3A.2.
//!
//! No row of a matrix has more than one non-zero entry, so a matrix is stored as what each port sends: the layer,
//! and a weight of plus one (`P`), minus one (`M`), j (`J`) or minus j (`K`).

use crate::Phase;

/// The layer that a port sends and its weight, or `None` for a silent port.
pub(crate) type Row = Option<(usize, Phase)>;

const P: Phase = Phase::ZERO;
const J: Phase = Phase::QUARTER;
const M: Phase = Phase::HALF;
const K: Phase = Phase::turns(3, 4);

/// The matrices for this many ports and layers, by codebook index.
pub(crate) fn codebook(ports: usize, layers: usize) -> &'static [&'static [Row]] {
    match (ports, layers) {
        (1, 1) => &[&[Some((0, P))]],
        (2, 1) => &[
            &[Some((0, P)), Some((0, P))],
            &[Some((0, P)), Some((0, M))],
            &[Some((0, P)), Some((0, J))],
            &[Some((0, P)), Some((0, K))],
            &[Some((0, P)), None],
            &[None, Some((0, P))],
        ],
        (2, 2) => &[&[Some((0, P)), Some((1, P))]],
        (4, 1) => &[
            &[Some((0, P)), Some((0, P)), Some((0, P)), Some((0, M))],
            &[Some((0, P)), Some((0, P)), Some((0, J)), Some((0, J))],
            &[Some((0, P)), Some((0, P)), Some((0, M)), Some((0, P))],
            &[Some((0, P)), Some((0, P)), Some((0, K)), Some((0, K))],
            &[Some((0, P)), Some((0, J)), Some((0, P)), Some((0, J))],
            &[Some((0, P)), Some((0, J)), Some((0, J)), Some((0, P))],
            &[Some((0, P)), Some((0, J)), Some((0, M)), Some((0, K))],
            &[Some((0, P)), Some((0, J)), Some((0, K)), Some((0, M))],
            &[Some((0, P)), Some((0, M)), Some((0, P)), Some((0, P))],
            &[Some((0, P)), Some((0, M)), Some((0, J)), Some((0, K))],
            &[Some((0, P)), Some((0, M)), Some((0, M)), Some((0, M))],
            &[Some((0, P)), Some((0, M)), Some((0, K)), Some((0, J))],
            &[Some((0, P)), Some((0, K)), Some((0, P)), Some((0, K))],
            &[Some((0, P)), Some((0, K)), Some((0, J)), Some((0, M))],
            &[Some((0, P)), Some((0, K)), Some((0, M)), Some((0, J))],
            &[Some((0, P)), Some((0, K)), Some((0, K)), Some((0, P))],
            &[Some((0, P)), None, Some((0, P)), None],
            &[Some((0, P)), None, Some((0, M)), None],
            &[Some((0, P)), None, Some((0, J)), None],
            &[Some((0, P)), None, Some((0, K)), None],
            &[None, Some((0, P)), None, Some((0, P))],
            &[None, Some((0, P)), None, Some((0, M))],
            &[None, Some((0, P)), None, Some((0, J))],
            &[None, Some((0, P)), None, Some((0, K))],
        ],
        (4, 2) => &[
            &[Some((0, P)), Some((0, P)), Some((1, P)), Some((1, K))],
            &[Some((0, P)), Some((0, P)), Some((1, P)), Some((1, J))],
            &[Some((0, P)), Some((0, K)), Some((1, P)), Some((1, P))],
            &[Some((0, P)), Some((0, K)), Some((1, P)), Some((1, M))],
            &[Some((0, P)), Some((0, M)), Some((1, P)), Some((1, K))],
            &[Some((0, P)), Some((0, M)), Some((1, P)), Some((1, J))],
            &[Some((0, P)), Some((0, J)), Some((1, P)), Some((1, P))],
            &[Some((0, P)), Some((0, J)), Some((1, P)), Some((1, M))],
            &[Some((0, P)), Some((1, P)), Some((0, P)), Some((1, P))],
            &[Some((0, P)), Some((1, P)), Some((0, P)), Some((1, M))],
            &[Some((0, P)), Some((1, P)), Some((0, M)), Some((1, P))],
            &[Some((0, P)), Some((1, P)), Some((0, M)), Some((1, M))],
            &[Some((0, P)), Some((1, P)), Some((1, P)), Some((0, P))],
            &[Some((0, P)), Some((1, P)), Some((1, M)), Some((0, P))],
            &[Some((0, P)), Some((1, P)), Some((1, P)), Some((0, M))],
            &[Some((0, P)), Some((1, P)), Some((1, M)), Some((0, M))],
        ],
        (4, 3) => &[
            &[Some((0, P)), Some((0, P)), Some((1, P)), Some((2, P))],
            &[Some((0, P)), Some((0, M)), Some((1, P)), Some((2, P))],
            &[Some((0, P)), Some((1, P)), Some((0, P)), Some((2, P))],
            &[Some((0, P)), Some((1, P)), Some((0, M)), Some((2, P))],
            &[Some((0, P)), Some((1, P)), Some((2, P)), Some((0, P))],
            &[Some((0, P)), Some((1, P)), Some((2, P)), Some((0, M))],
            &[Some((1, P)), Some((0, P)), Some((0, P)), Some((2, P))],
            &[Some((1, P)), Some((0, P)), Some((0, M)), Some((2, P))],
            &[Some((1, P)), Some((0, P)), Some((2, P)), Some((0, P))],
            &[Some((1, P)), Some((0, P)), Some((2, P)), Some((0, M))],
            &[Some((1, P)), Some((2, P)), Some((0, P)), Some((0, P))],
            &[Some((1, P)), Some((2, P)), Some((0, P)), Some((0, M))],
        ],
        (4, 4) => &[&[Some((0, P)), Some((1, P)), Some((2, P)), Some((3, P))]],
        _ => &[],
    }
}
