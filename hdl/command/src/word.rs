//! The bit layout of every word.

/// Opcode of a run of QAM symbols: [`QamHead`], [`Route`], [`Cluster`], [`Weight`], then the payload.
pub const QAM: u32 = 1;
/// Opcode of a run of a base sequence: [`SequenceHead`], [`Route`], [`Cluster`], [`Weight`], [`Ramp`], [`Chirp`].
pub const SEQUENCE: u32 = 2;
/// Opcode that ends a symbol: [`EmitHead`], [`Gain`], and if the symbol is stored [`Window`], [`Pace`], [`Tuning`].
pub const EMIT: u32 = 3;

/// An emit's `preamble` that adds the stored preambles to the symbol's samples.
pub const ADD_PREAMBLES: u32 = 1;
/// An emit's `preamble` that stores the symbol's samples, as one period of the preambles of an occasion.
pub const STORE_PREAMBLES: u32 = 2;

/// Calls the macro `$define` once per word with its fields and their widths, least significant first.
#[macro_export]
macro_rules! words {
    ($define:ident) => {
        $define! {
            /// First word of a run of QAM symbols.
            QamHead {
                /// Length in blocks of 12: 2^a 3^b 5^c
                blocks: 7,
                /// 1 QPSK, 2 16QAM, 3 64QAM, 4 256QAM
                modulation: 3,
                /// Symbol n is payload symbol (n + time_shift) mod 12: 0..11. One block of QPSK only
                time_shift: 4,
                /// Negates symbols 6 to 11. One block of QPSK only
                flip: 1,
                /// Zero
                reserved: 13,
                /// 1
                opcode: 4,
            }
        }
        $define! {
            /// First word of a run of a base sequence.
            SequenceHead {
                /// Length in blocks of 12
                blocks: 7,
                /// Adds the phases of TS 36.211 table 5.5.1.2-1 (one block) or 5.5.1.2-2 (two blocks)
                tabulated: 1,
                /// The table's row u: 0..29
                group: 5,
                /// Zero
                reserved: 15,
                /// 2
                opcode: 4,
            }
        }
        $define! {
            /// Second word of a run.
            Route {
                /// Subcarrier of the first value, counted from the band's lower edge
                first: 11,
                /// Subcarriers from one value to the next: 1..127
                stride: 7,
                /// Bit p adds the run to port p
                ports: 4,
                /// Bits 2p + 1 and 2p: quarter turns on port p
                turns: 8,
                /// Zero
                reserved: 2,
            }
        }
        $define! {
            /// Third word of a run.
            Cluster {
                /// Blocks before the gap
                split: 7,
                /// Subcarriers skipped after `split` blocks
                gap: 11,
                /// The run is scaled by 2^-shift
                shift: 5,
                /// Zero
                reserved: 9,
            }
        }
        $define! {
            /// Fourth word of a run.
            Weight {
                /// Unsigned factor on every value
                amplitude: 16,
                /// Rotation of every value, in 2^-16 turn
                phase: 16,
            }
        }
        $define! {
            /// Fifth word of a sequence.
            Ramp {
                /// Low bits of `rate`
                rate_low: 4,
                /// Value n turns by n * ramp, in 2^-28 turn
                ramp: 28,
            }
        }
        $define! {
            /// Sixth word of a sequence.
            Chirp {
                /// High bits of `rate`. Value n turns by -rate * n (n + 1) / 2, in 2^-36 turn
                rate_high: 32,
            }
        }
        $define! {
            /// First word of the command that ends a symbol.
            EmitHead {
                /// Width of the band in blocks of 12
                blocks: 7,
                /// The IFFT has 128 * 2^fft points: 0..4. More than the band has subcarriers
                fft: 3,
                /// Samples of cyclic prefix. Fewer than the IFFT has points
                prefix: 10,
                /// Sends the symbol to the grid output
                grid: 1,
                /// Sends the symbol to the waveform output
                waveform: 1,
                /// With a shaper: 1 to 6 shape the symbol as a band of 6, 15, 25, 50, 75 or 100 PRB. Otherwise zero
                shape: 3,
                /// With the PRACH: 1 adds the stored preambles, 2 stores the symbol as preambles. Otherwise zero
                preamble: 2,
                /// Zero
                reserved: 1,
                /// 3
                opcode: 4,
            }
        }
        $define! {
            /// Second word of the command that ends a symbol.
            Gain {
                /// Amplitude in the waveform, in sample steps, of a subcarrier that holds 1.0
                gain: 14,
                /// With a shaper: samples to leave out at the symbol's start, fewer than the IFFT has points. Otherwise zero
                step: 15,
                /// Sends `step` samples of silence before the symbol instead, any number of them
                later: 1,
                /// Zero
                reserved: 2,
            }
        }
        $define! {
            /// Third word of the command that stores a symbol.
            Window {
                /// Samples that pass before the preambles start
                delay: 16,
                /// Samples to which they are then added
                length: 16,
            }
        }
        $define! {
            /// Fourth word of the command that stores a symbol.
            Pace {
                /// Each output sample moves on by `whole` + `twelfths` / 12 stored samples: 0..11
                twelfths: 4,
                /// The whole part of that step
                whole: 4,
                /// Keeps the occasions that are stored already, up to five of them. Otherwise they are dropped
                joins: 1,
                /// Zero
                reserved: 23,
            }
        }
        $define! {
            /// Fifth word of the command that stores a symbol.
            Tuning {
                /// Sample n of the window turns by n * frequency, in 2^-32 turn
                frequency: 32,
            }
        }
        $define! {
            /// The core's `status` output.
            StatusWord {
                /// Why the core is dropping words, or 0
                fault: 4,
                /// A grid value was clipped
                grid_saturated: 1,
                /// A value was clipped on the way from the grid to the waveform
                waveform_saturated: 1,
                /// Ignore
                reserved: 26,
            }
        }
        $define! {
            /// The core's `capabilities` output.
            Capabilities {
                /// Version of the command format: 1
                version: 8,
                /// Antenna ports
                ports: 3,
                /// Widest band in blocks of 12
                blocks: 7,
                /// The waveform stage is present
                waveform: 1,
                /// The PRACH is present
                prach: 1,
                /// The shaper is present
                shaper: 1,
                /// QAM runs can be 256QAM
                qam256: 1,
                /// Ignore
                reserved: 10,
            }
        }
    };
}

/// A word's fields, for the manual.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The word's name.
    pub name: &'static str,
    /// Name, width and meaning of each field, least significant first.
    pub fields: &'static [(&'static str, u32, &'static str)],
}

macro_rules! host_word {
    (#[doc = $about:literal] $name:ident { $(#[doc = $meaning:literal] $field:ident: $width:literal,)+ }) => {
        #[doc = $about]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name {
            $(#[doc = $meaning] pub $field: u32,)+
        }

        const _: () = assert!(0 $(+ $width)+ == 32);

        impl $name {
            /// The word's fields.
            pub const LAYOUT: Layout =
                Layout { name: stringify!($name), fields: &[$((stringify!($field), $width, $meaning),)+] };

            /// The word. A field keeps only as many low bits as it has.
            #[inline]
            pub const fn pack(self) -> u32 {
                let mut word = 0_u64;
                $(word = (word | ((self.$field as u64 & ((1 << $width) - 1)) << 32)) >> $width;)+
                word as u32
            }

            /// The fields of `word`.
            pub const fn unpack(word: u32) -> Self {
                let mut rest = (word as u64) << 32;
                Self {$($field: {
                    rest >>= $width;
                    (rest as u32) >> (32 - $width)
                },)+}
            }
        }
    };
}

words!(host_word);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_go_least_significant_first() {
        let route = Route { first: 0x123, stride: 2, ports: 0b1001, turns: 0xc1, reserved: 0 };
        assert_eq!(route.pack(), 0x123 | 2 << 11 | 0b1001 << 18 | 0xc1 << 22);
        assert_eq!(Route::unpack(route.pack()), route);
        assert_eq!(Chirp::unpack(0xdead_beef).pack(), 0xdead_beef);
    }

    #[test]
    fn a_field_cannot_spill_into_its_neighbour() {
        assert_eq!(Weight { amplitude: 0x1_0001, phase: 0 }.pack(), 1);
    }
}
