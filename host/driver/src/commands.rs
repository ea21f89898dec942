//! A stream of command words that knows where its symbols end.

use uplift_command::{BLOCK, Emit, Treatment};

/// The command words of whole symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Commands {
    words: Vec<u32>,
    /// For each symbol, the index of the word after its last, and how it ends.
    ends: Vec<(usize, Emit, Treatment)>,
}

/// One symbol of [`Commands`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SymbolCommands<'a> {
    /// Its runs, and the emit command that closes it.
    pub words: &'a [u32],
    /// The beats that it puts on the grid output: one per subcarrier, or none.
    pub grid_beats: usize,
    /// The beats that it puts on the waveform output: one per sample, two if it is shaped, or none.
    pub iq_beats: usize,
}

impl Commands {
    /// No symbols.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a symbol: the words of its runs, then `emit`.
    #[doc(hidden)]
    pub fn push_symbol(&mut self, runs: &[u32], emit: Emit) {
        self.push_treated(runs, emit, Treatment::default());
    }

    /// The same, for a core with a shaper or the PRACH.
    #[doc(hidden)]
    pub fn push_treated(&mut self, runs: &[u32], emit: Emit, treatment: Treatment) {
        self.words.extend_from_slice(runs);
        emit.encode_treated(treatment, &mut self.words);
        self.ends.push((self.words.len(), emit, treatment));
    }

    /// Removes all symbols, and keeps the memory.
    pub fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
    }

    /// Every word, in the order of sending.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The symbols, in the order of sending.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolCommands<'_>> {
        self.ends.iter().enumerate().map(|(index, &(end, emit, treatment))| SymbolCommands {
            words: &self.words[index.checked_sub(1).map_or(0, |before| self.ends[before].0)..end],
            grid_beats: if emit.grid { BLOCK * usize::from(emit.blocks) } else { 0 },
            iq_beats: emit.waveform.map_or(0, |waveform| waveform.beats(treatment)),
        })
    }

    /// The beats that all symbols put on the grid output.
    pub fn grid_beats(&self) -> usize {
        self.symbols().map(|symbol| symbol.grid_beats).sum()
    }

    /// The beats that all symbols put on the waveform output.
    pub fn iq_beats(&self) -> usize {
        self.symbols().map(|symbol| symbol.iq_beats).sum()
    }
}
