//! RAM and ROM, in the portable forms that every synthesis tool infers.

use std::fmt::Write;

use crate::prelude::*;
use crate::{constant, several};

/// What a memory is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Look-up tables. The output is an ordinary register.
    Fabric,
    /// Block RAM. On an ECP5 the output takes most of a clock, so it should go straight into a register.
    Block,
}

impl Storage {
    /// The cheaper one for `depth` words.
    pub fn for_depth(depth: usize) -> Self {
        if depth <= 64 { Self::Fabric } else { Self::Block }
    }
}

/// The low bits of the Verilog signal `address` that `depth` words need.
fn index(address: &str, depth: usize) -> String {
    format!("{address}[{}:0]", depth.next_power_of_two().ilog2().max(1) - 1)
}

/// A RAM with one write port and one read port, latency 1. It starts with unknown contents, and reading a word in the
/// clock that writes it gives an unknown value. Under Verilator that value is the inverse of the old word, so that a
/// design which depends on it fails its tests.
#[derive(LogicBlock)]
#[variant("{}x{}", self._depth, T::BITS)]
pub struct Ram<T: Synth, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub write_enable: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<A>>,
    pub write_data: Signal<In, T>,
    /// While low, `read_data` holds.
    pub read_enable: Signal<In, Bit>,
    pub read_address: Signal<In, Bits<A>>,
    pub read_data: Signal<Out, T>,
    _depth: usize,
    _storage: Storage,
}

impl<T: Synth, const A: usize> Ram<T, A> {
    /// A RAM of `depth` words, rounded up to a power of two. Higher address bits are ignored.
    pub fn new(depth: usize, storage: Storage) -> Self {
        assert!(depth <= 1 << A);
        Self {
            clock: Default::default(),
            write_enable: Default::default(),
            write_address: Default::default(),
            write_data: Default::default(),
            read_enable: Default::default(),
            read_address: Default::default(),
            read_data: Default::default(),
            _depth: depth.next_power_of_two().max(2),
            _storage: storage,
        }
    }
}

impl<T: Synth, const A: usize> Logic for Ram<T, A> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        // A block RAM's output has no initial value; asking for one would put a multiplexer on that slow path.
        let (style, initial) = match self._storage {
            Storage::Fabric => ("distributed", "initial read_data = 0;\n"),
            Storage::Block => ("block", ""),
        };
        let (write, read) = (index("write_address", self._depth), index("read_address", self._depth));
        Verilog::Custom(format!(
            "(* ram_style = \"{style}\", no_rw_check *) reg [{}:0] words [0:{}];\n{initial}\
             always @(posedge clock) if (write_enable) words[{write}] <= write_data;\n\
             `ifdef VERILATOR\n\
             always @(posedge clock) if (read_enable)\n    \
             read_data <= write_enable && {write} == {read} ? ~words[{read}] : words[{read}];\n\
             `else\n\
             always @(posedge clock) if (read_enable) read_data <= words[{read}];\n\
             `endif",
            T::BITS - 1,
            self._depth - 1,
        ))
    }
}

/// A ROM, latency 1. Its contents are in the Verilog itself.
#[derive(LogicBlock)]
#[variant("{}x{}", self._words.len(), T::BITS)]
pub struct Rom<T: Synth, const A: usize> {
    pub clock: Signal<In, Clock>,
    /// While low, `data` holds.
    pub enable: Signal<In, Bit>,
    pub address: Signal<In, Bits<A>>,
    pub data: Signal<Out, T>,
    _words: Vec<T>,
    _storage: Storage,
}

impl<T: Synth, const A: usize> Rom<T, A> {
    /// A ROM of `words`, padded with zeros to a power of two. Higher address bits are ignored.
    pub fn new(words: impl IntoIterator<Item = T>, storage: Storage) -> Self {
        let mut words: Vec<T> = words.into_iter().collect();
        assert!(words.len() <= 1 << A);
        words.resize(words.len().next_power_of_two().max(2), T::default());
        Self {
            clock: Default::default(),
            enable: Default::default(),
            address: Default::default(),
            data: Default::default(),
            _words: words,
            _storage: storage,
        }
    }
}

impl<T: Synth, const A: usize> Logic for Rom<T, A> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.data.connect();
    }

    fn hdl(&self) -> Verilog {
        let (style, initial) = match self._storage {
            Storage::Fabric => ("syn_romstyle = \"logic\"", "initial data = 0;\n"),
            Storage::Block => ("rom_style = \"block\"", ""),
        };
        let depth = self._words.len();
        let mut text = format!("(* {style} *) reg [{}:0] words [0:{}];\n{initial}", T::BITS - 1, depth - 1);
        for (line, words) in self._words.chunks(8).enumerate() {
            text += "initial begin";
            for (column, word) in words.iter().enumerate() {
                let _ = write!(text, " words[{}] = {:x};", 8 * line + column, word.verilog());
            }
            text += " end\n";
        }
        Verilog::Custom(format!(
            "{text}always @(posedge clock) if (enable) data <= words[{}];",
            index("address", depth)
        ))
    }
}

/// A block RAM whose depth is the sum of two powers of two, read latency 3.
///
/// Left to itself, synthesis would put the multiplexer between the two parts on the RAM's slow output.
#[derive(LogicBlock)]
#[variant("{}x{}", self.parts.iter().map(|part| part._depth).sum::<usize>(), T::BITS)]
pub struct SplitRam<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub write_enable: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<12>>,
    pub write_data: Signal<In, T>,
    pub read_address: Signal<In, Bits<12>>,
    pub read_data: Signal<Out, T>,
    parts: Vec<Ram<T, 12>>,
    part_data: Vec<DFF<T>>,
    /// The read address was in the second part, one and two clocks ago.
    second: DFF<Bit>,
    second_later: DFF<Bit>,
    data: DFF<T>,
    /// The address bit that selects the second part, if there is one.
    second_bit: Constant<Bits<12>>,
}

impl<T: Synth> SplitRam<T> {
    /// Clocks from `read_address` to `read_data`.
    pub const LATENCY: usize = 3;

    /// A RAM of at least `depth` words.
    pub fn new(depth: usize) -> Self {
        let depths = Self::part_depths(depth);
        Self {
            clock: Default::default(),
            write_enable: Default::default(),
            write_address: Default::default(),
            write_data: Default::default(),
            read_address: Default::default(),
            read_data: Default::default(),
            part_data: several(depths.len(), DFF::default),
            second: Default::default(),
            second_later: Default::default(),
            data: Default::default(),
            second_bit: constant(if depths.len() == 2 { depths[0] } else { 0 }),
            parts: depths.into_iter().map(|depth| Ram::new(depth, Storage::Block)).collect(),
        }
    }

    /// How many words the RAM made for `depth` really has.
    pub fn capacity(depth: usize) -> usize {
        Self::part_depths(depth).iter().sum()
    }

    fn part_depths(depth: usize) -> Vec<usize> {
        // No block RAM is shallower than this.
        let depth = depth.next_multiple_of(512);
        let first = 1 << depth.ilog2();
        match (depth - first).next_power_of_two() {
            1 => vec![first],
            second if second == first => vec![2 * first],
            second => vec![first, second],
        }
    }
}

impl<T: Synth> Logic for SplitRam<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, second, second_later, data);
        for i in 0..self.parts.len() {
            self.parts[i].clock.next = self.clock.val();
            self.parts[i].write_address.next = self.write_address.val();
            self.parts[i].write_data.next = self.write_data.val();
            self.parts[i].read_enable.next = true;
            self.parts[i].read_address.next = self.read_address.val();
            self.part_data[i].clock.next = self.clock.val();
            self.part_data[i].d.next = self.parts[i].read_data.val();
        }
        self.second.d.next = (self.read_address.val() & self.second_bit.val()).any();
        self.second_later.d.next = self.second.q.val();
        self.parts[0].write_enable.next =
            self.write_enable.val() && !(self.write_address.val() & self.second_bit.val()).any();
        self.data.d.next = self.part_data[0].q.val();
        for i in 1..self.parts.len() {
            self.parts[i].write_enable.next =
                self.write_enable.val() && (self.write_address.val() & self.second_bit.val()).any();
            if self.second_later.q.val() {
                self.data.d.next = self.part_data[i].q.val();
            }
        }
        self.read_data.next = self.data.q.val();
    }
}
