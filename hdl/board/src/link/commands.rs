//! Holds a request's command words until its checksum is known.

use uplift_primitives::prelude::*;
use uplift_primitives::{Ram, Source, Storage};

/// Stores every frame that arrives while it has `room`, and on `commit` gives the words between the frame's header and
/// its CRC to the core, at one in three clocks.
#[derive(LogicBlock)]
pub struct CommandBuffer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// These four are the [`RequestReader`](super::request::RequestReader)'s outputs.
    pub word_strobe: Signal<In, Bit>,
    pub word: Signal<In, Bits<32>>,
    pub words: Signal<In, Bits<9>>,
    pub ended: Signal<In, Bit>,
    /// With `ended`: the frame has command words that could not be stored.
    pub overrun: Signal<Out, Bit>,
    /// One clock after `ended`.
    pub commit: Signal<In, Bit>,
    pub room: Signal<Out, Bit>,
    pub source: Source<Bits<32>>,
    ram: Ram<Bits<32>, 9>,
    missed: DFF<Bit>,
    has_commands: DFF<Bit>,
    frame_last: DFF<Bits<9>>,
    last: DFF<Bits<9>>,
    read_at: DFF<Bits<9>>,
    pending: DFF<Bit>,
    fetched: DFF<Bit>,
    offered: DFF<Bit>,
    held: DFF<Bits<32>>,
}

impl Default for CommandBuffer {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            word_strobe: Default::default(),
            word: Default::default(),
            words: Default::default(),
            ended: Default::default(),
            overrun: Default::default(),
            commit: Default::default(),
            room: Default::default(),
            source: Default::default(),
            ram: Ram::new(512, Storage::Block),
            missed: Default::default(),
            has_commands: Default::default(),
            frame_last: Default::default(),
            last: Default::default(),
            read_at: Default::default(),
            pending: Default::default(),
            fetched: Default::default(),
            offered: Default::default(),
            held: Default::default(),
        }
    }
}

impl Logic for CommandBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, missed, has_commands, frame_last, last, read_at, pending, fetched, offered, held);
        clock!(self, clock, ram);

        self.ram.write_enable.next = self.word_strobe.val() && !self.pending.q.val();
        self.ram.write_address.next = self.words.val();
        self.ram.write_data.next = self.word.val();
        self.missed.d.next =
            !self.ended.val() && (self.missed.q.val() || (self.word_strobe.val() && self.pending.q.val()));
        self.has_commands.d.next = self.words.val() != 2;
        self.frame_last.d.next = self.words.val() - 1;
        self.overrun.next = self.missed.q.val() && self.has_commands.q.val();

        self.ram.read_enable.next = self.pending.q.val();
        self.ram.read_address.next = self.read_at.q.val();
        self.fetched.d.next = self.pending.q.val() && !self.fetched.q.val() && !self.offered.q.val();
        self.offered.d.next = self.fetched.q.val() || (self.offered.q.val() && !self.source.ready.val());
        if self.fetched.q.val() {
            self.held.d.next = self.ram.read_data.val();
            self.read_at.d.next = self.read_at.q.val() + 1;
            self.pending.d.next = self.read_at.q.val() != self.last.q.val();
        }
        if self.commit.val() && self.has_commands.q.val() {
            self.read_at.d.next = 2.into();
            self.last.d.next = self.frame_last.q.val();
            self.pending.d.next = true;
        }
        if self.reset.val() {
            self.pending.d.next = false;
            self.fetched.d.next = false;
            self.offered.d.next = false;
        }
        self.room.next = !self.pending.q.val();
        self.source.valid.next = self.offered.q.val();
        self.source.data.next = self.held.q.val();
    }
}
