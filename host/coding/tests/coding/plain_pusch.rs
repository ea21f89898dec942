//! TS 36.212 5.2.2.6 to 5.2.2.8 and TS 36.211 5.3.1 as their pseudo-code has them. Only Q' is taken from the layout.

use uplift_coding::{PuschLayout, UciCode};
use uplift_lte::{Bits, Cell, CyclicPrefix, Gold, Pusch};

use crate::build::symbols;
use crate::plain_codes::{convolutional, ul_sch};

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Bit(bool),
    X,
    Y,
}
use Sign::{Bit, X, Y};

/// The (32, O) code, repeated to `len` bits.
pub fn block_code(o: &[bool], len: usize) -> Vec<bool> {
    let mut b = Bits::new();
    UciCode::ReedMuller32.encode(&o.iter().copied().collect(), &mut b);
    b.iter().cycle().take(len).collect()
}

fn ack_or_ri(o: &[bool], q_prime: usize, qm: usize) -> Vec<Sign> {
    let padded = |first, second| [first, second].into_iter().chain([X; 4]).take(qm);
    let short: Vec<Sign> = match *o {
        [o0] => padded(Bit(o0), Y).collect(),
        [o0, o1] => {
            [(o0, o1), (o0 ^ o1, o0), (o1, o0 ^ o1)].iter().flat_map(|&(a, b)| padded(Bit(a), Bit(b))).collect()
        }
        _ => Vec::new(),
    };
    let (first, second) = o.split_at(o.len().div_ceil(2));
    let long = match o.len() {
        0..=2 => return short.into_iter().cycle().take(q_prime * qm).collect(),
        3..=11 => block_code(o, q_prime * qm),
        12..=22 => [block_code(first, q_prime.div_ceil(2) * qm), block_code(second, q_prime / 2 * qm)].concat(),
        _ => convolutional(o, q_prime * qm),
    };
    long.into_iter().map(Bit).collect()
}

fn ack(pusch: &Pusch, q_prime: usize, qm: usize) -> Vec<Sign> {
    let mut o: Vec<bool> = pusch.uci.ack.iter().collect();
    if (12..=22).contains(&o.len()) {
        o = o.iter().step_by(2).chain(o.iter().skip(1).step_by(2)).copied().collect();
    }
    let plain = ack_or_ri(&o, q_prime, qm);
    let Some(n_bundled) = pusch.uci.n_bundled else { return plain };
    let w = ["1111", "1010", "1100", "1001"][(n_bundled - 1) % 4].as_bytes();
    let (m, mut k) = (if o.len() == 1 { 1 } else { 3 }, 0);
    let scramble = |i: usize| match plain[if plain[i] == Y { i - 1 } else { i }] {
        Bit(bit) => {
            let scrambled = bit ^ (w[k / m] == b'1');
            k = (k + 1) % (4 * m);
            Bit(scrambled)
        }
        placeholder => placeholder,
    };
    (0..plain.len()).map(scramble).collect()
}

/// Writes ACK or RI into its columns, from the last row up, on every layer.
fn write_upwards(matrix: &mut [Vec<Option<Vec<Sign>>>], columns: [usize; 4], q: &[Sign], qm: usize, layers: usize) {
    let mut j = 0;
    for (i, vector) in q.chunks(qm).enumerate() {
        let row = matrix.len() - 1 - i / 4;
        matrix[row][columns[j]] = Some(vector.repeat(layers));
        j = (j + 3) % 4;
    }
}

/// One scrambled codeword.
pub fn codeword(cell: &Cell, c_init: u32, pusch: &Pusch, layout: &PuschLayout, index: usize) -> Bits {
    let (qm, layers) = (pusch.modulation(index).bits(), pusch.codeword_layers(index).len());
    let (rows, columns) = (pusch.subcarriers(), pusch.data_symbols(cell.cp));
    let [q_ack, q_ri, q_cqi] = symbols(layout);

    let cqi: Vec<bool> = pusch.uci.cqi.iter().collect();
    let cqi_bits = if index == layout.cqi_codeword() { layers * qm * q_cqi } else { 0 };
    let mut muxed = if cqi.len() <= 11 { block_code(&cqi, cqi_bits) } else { convolutional(&cqi, cqi_bits) };
    if let Some(block) = pusch.tb.get(index) {
        let data: Vec<bool> = Bits::from_bytes(&*block.data, 8 * block.data.len()).iter().collect();
        muxed.extend(ul_sch(&data, block.rv, layers * qm * (rows * columns - q_ri) - cqi_bits, layers * qm));
    }

    let [ri_set, ack_set] =
        if cell.cp == CyclicPrefix::Normal { [[1, 4, 7, 10], [2, 3, 8, 9]] } else { [[0, 3, 5, 8], [1, 2, 6, 7]] };
    let mut matrix = vec![vec![None; columns]; rows];
    write_upwards(&mut matrix, ri_set, &ack_or_ri(&pusch.uci.ri.iter().collect::<Vec<_>>(), q_ri, qm), qm, layers);
    for (place, vector) in matrix.iter_mut().flatten().filter(|place| place.is_none()).zip(muxed.chunks(layers * qm)) {
        *place = Some(vector.iter().copied().map(Bit).collect());
    }
    write_upwards(&mut matrix, ack_set, &ack(pusch, q_ack, qm), qm, layers);

    let (mut sequence, mut scrambled) = (Gold::new(c_init), Bits::new());
    for sign in (0..columns).flat_map(|column| matrix.iter().flat_map(move |row| row[column].as_ref().unwrap())) {
        let c = sequence.take(1) == 1;
        scrambled.push(match *sign {
            X => true,
            Y => scrambled.get(scrambled.len() - 1),
            Bit(bit) => bit ^ c,
        });
    }
    scrambled
}
