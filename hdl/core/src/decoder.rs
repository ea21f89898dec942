//! Reads commands and sets the other blocks to work.

use uplift_command::{Build, Fault, SYNC, word as opcode};
use uplift_dft::Frame;
use uplift_primitives::prelude::*;
use uplift_primitives::{Sink, Source, constant};

use crate::check::Check;
use crate::words::{Cluster, Command, EmitHead, Playback, QamHead, Route, Task};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    /// After a reset, once for each bank of the grid's RAM.
    DiscardFirst,
    Discard,
    Head,
    /// The head is a NOP, a SYNC, a word to drop or a fault.
    Special,
    Second,
    Cluster,
    Weight,
    Ramp,
    Chirp,
    /// The check takes a clock.
    Check,
    Judge,
    Announce,
    Generate,
}

/// Every fault is found here, in the order of the commands, before the symbol that it spoils can be sent.
#[derive(LogicBlock)]
pub(crate) struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub words: Sink<Bits<32>>,
    /// These three must not let `ready` wait for `valid`.
    pub frames: Source<Frame>,
    pub tasks: Source<Task>,
    pub playbacks: Source<Playback>,
    pub fault: Signal<Out, Bits<4>>,
    /// Steady from `load` to the run's last `step`.
    pub command: Signal<Out, Command>,
    /// A run is about to begin. At least 7 clocks after the last step of the one before.
    pub load: Signal<Out, Bit>,
    /// The source is to make one value, and takes the word on `words` if it `needs_word`.
    pub step: Signal<Out, Bit>,
    pub needs_word: Signal<In, Bit>,
    /// The source may be stepped.
    pub room: Signal<In, Bit>,
    state: DFF<State>,
    /// The state is one that takes a word.
    reading: DFF<Bit>,
    generating: DFF<Bit>,
    held: DFF<Command>,
    check: Check,
    failure: DFF<Bits<4>>,
    offered: Signal<Local, QamHead>,
    head: Signal<Local, QamHead>,
    route: Signal<Local, Route>,
    cluster: Signal<Local, Cluster>,
    mapped_cluster: Signal<Local, Cluster>,
    emit: Signal<Local, EmitHead>,
    is_emit: Signal<Local, Bit>,
    /// It is an emit of five words.
    is_store: Signal<Local, Bit>,
    all_ready: Signal<Local, Bit>,
    stepping: Signal<Local, Bit>,
    values_left: DFF<Bits<11>>,
    is_last: DFF<Bit>,
    /// The subcarrier of the run's current value, the gap included. Bit 11 sticks.
    position: DFF<Bits<12>>,
    reach: DFF<Bits<12>>,
    qam_opcode: Constant<Bits<4>>,
    sequence_opcode: Constant<Bits<4>>,
    emit_opcode: Constant<Bits<4>>,
    store_code: Constant<Bits<2>>,
    has_prach: Constant<Bit>,
    sync_word: Constant<Bits<32>>,
    malformed: Constant<Bits<4>>,
}

impl Decoder {
    pub fn new(build: Build) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            words: Default::default(),
            frames: Default::default(),
            tasks: Default::default(),
            playbacks: Default::default(),
            fault: Default::default(),
            command: Default::default(),
            load: Default::default(),
            step: Default::default(),
            needs_word: Default::default(),
            room: Default::default(),
            state: Default::default(),
            reading: Default::default(),
            generating: Default::default(),
            held: Default::default(),
            check: Check::new(build),
            failure: Default::default(),
            offered: Default::default(),
            head: Default::default(),
            route: Default::default(),
            cluster: Default::default(),
            mapped_cluster: Default::default(),
            emit: Default::default(),
            is_emit: Default::default(),
            is_store: Default::default(),
            all_ready: Default::default(),
            stepping: Default::default(),
            values_left: Default::default(),
            is_last: Default::default(),
            position: Default::default(),
            reach: Default::default(),
            qam_opcode: constant(opcode::QAM),
            sequence_opcode: constant(opcode::SEQUENCE),
            emit_opcode: constant(opcode::EMIT),
            store_code: constant(opcode::STORE_PREAMBLES),
            has_prach: Constant::new(build.prach()),
            sync_word: constant(SYNC),
            malformed: constant(Fault::Malformed as u8),
        }
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, reading, generating, held, failure, values_left, is_last, position, reach);
        clock!(self, clock, check);
        self.offered.next = self.words.data.val().into();
        self.head.next = self.held.q.val().head.into();
        self.route.next = self.held.q.val().second.into();
        self.cluster.next = self.held.q.val().cluster.into();
        self.is_emit.next = self.head.val().opcode == self.emit_opcode.val();
        self.emit.next = self.held.q.val().head.into();
        self.is_store.next =
            self.has_prach.val() && self.is_emit.val() && self.emit.val().preamble == self.store_code.val();
        self.check.command.next = self.held.q.val();
        self.check.reach.next = self.reach.q.val();
        self.command.next = self.held.q.val();
        self.fault.next = self.failure.q.val();

        self.stepping.next =
            self.generating.q.val() && self.room.val() && (self.words.valid.val() || !self.needs_word.val());
        self.step.next = self.stepping.val();
        self.load.next = self.state.q.val() == State::Announce;
        self.words.ready.next =
            self.reading.q.val() || (self.generating.q.val() && self.room.val() && self.needs_word.val());

        self.all_ready.next = self.frames.ready.val() && self.tasks.ready.val() && self.playbacks.ready.val();
        self.playbacks.valid.next =
            self.state.q.val() == State::Announce && self.all_ready.val() && self.is_store.val();
        self.playbacks.data.next.window = self.held.q.val().cluster;
        self.playbacks.data.next.pace = self.held.q.val().weight;
        self.playbacks.data.next.tuning = self.held.q.val().ramp;
        self.frames.valid.next = self.state.q.val() == State::Announce && self.all_ready.val() && !self.is_emit.val();
        self.frames.data.next.size = self.check.size.val();
        self.frames.data.next.blocks = self.head.val().blocks;
        self.mapped_cluster.next = self.cluster.val();
        self.mapped_cluster.next.shift = self.check.shift.val();
        self.tasks.valid.next = (self.state.q.val() == State::Announce && self.all_ready.val())
            || self.state.q.val() == State::DiscardFirst
            || self.state.q.val() == State::Discard;
        self.tasks.data.next.second = self.held.q.val().second;
        if self.is_emit.val() {
            self.tasks.data.next.other = self.held.q.val().head;
        } else {
            self.tasks.data.next.other = self.mapped_cluster.val().into();
        }
        self.tasks.data.next.ends_symbol = self.state.q.val() != State::Announce || self.is_emit.val();
        self.tasks.data.next.discards = self.state.q.val() != State::Announce;

        // `position` rests on the last run's last subcarrier until the next is announced.
        if self.position.q.val() > self.reach.q.val() {
            self.reach.d.next = self.position.q.val();
        }
        match self.state.q.val() {
            State::DiscardFirst => {
                if self.tasks.ready.val() {
                    self.state.d.next = State::Discard;
                }
            }
            State::Discard => {
                self.failure.d.next = 0.into();
                self.position.d.next = 0.into();
                self.reach.d.next = 0.into();
                if self.tasks.ready.val() {
                    self.state.d.next = State::Head;
                    self.reading.d.next = true;
                }
            }
            State::Head => {
                self.held.d.next.ramp = 0.into();
                self.held.d.next.chirp = 0.into();
                if self.words.valid.val() {
                    self.held.d.next.head = self.words.data.val();
                    if !self.failure.q.val().any()
                        && (self.offered.val().opcode == self.qam_opcode.val()
                            || self.offered.val().opcode == self.sequence_opcode.val()
                            || self.offered.val().opcode == self.emit_opcode.val())
                    {
                        self.state.d.next = State::Second;
                    } else {
                        self.state.d.next = State::Special;
                        self.reading.d.next = false;
                    }
                }
            }
            State::Special => {
                if self.held.q.val().head == self.sync_word.val() {
                    self.state.d.next = State::Discard;
                } else {
                    if self.held.q.val().head.any() && !self.failure.q.val().any() {
                        self.failure.d.next = self.malformed.val();
                    }
                    self.state.d.next = State::Head;
                    self.reading.d.next = true;
                }
            }
            State::Second => {
                self.held.d.next.second = self.words.data.val();
                if self.words.valid.val() && self.is_emit.val() && !self.is_store.val() {
                    self.state.d.next = State::Check;
                    self.reading.d.next = false;
                } else if self.words.valid.val() {
                    self.state.d.next = State::Cluster;
                }
            }
            State::Cluster => {
                self.held.d.next.cluster = self.words.data.val();
                if self.words.valid.val() {
                    self.state.d.next = State::Weight;
                }
            }
            State::Weight => {
                self.held.d.next.weight = self.words.data.val();
                if self.words.valid.val() && self.head.val().opcode == self.qam_opcode.val() {
                    self.state.d.next = State::Check;
                    self.reading.d.next = false;
                } else if self.words.valid.val() {
                    self.state.d.next = State::Ramp;
                }
            }
            State::Ramp => {
                self.held.d.next.ramp = self.words.data.val();
                if self.words.valid.val() && self.is_store.val() {
                    self.state.d.next = State::Judge;
                    self.reading.d.next = false;
                } else if self.words.valid.val() {
                    self.state.d.next = State::Chirp;
                }
            }
            State::Chirp => {
                self.held.d.next.chirp = self.words.data.val();
                if self.words.valid.val() {
                    self.state.d.next = State::Judge;
                    self.reading.d.next = false;
                }
            }
            State::Check => {
                self.state.d.next = State::Judge;
            }
            State::Judge => {
                self.failure.d.next = self.check.fault.val();
                if self.check.fault.val().any() {
                    self.state.d.next = State::Head;
                    self.reading.d.next = true;
                } else {
                    self.state.d.next = State::Announce;
                }
            }
            State::Announce => {
                self.values_left.d.next = self.check.values.val();
                self.is_last.d.next = false;
                if self.is_emit.val() {
                    self.position.d.next = 0.into();
                    self.reach.d.next = 0.into();
                } else {
                    self.position.d.next =
                        bit_cast::<12, 11>(self.route.val().first) + bit_cast::<12, 11>(self.cluster.val().gap);
                }
                if self.all_ready.val() && self.is_emit.val() {
                    self.state.d.next = State::Head;
                    self.reading.d.next = true;
                } else if self.all_ready.val() {
                    self.state.d.next = State::Generate;
                    self.generating.d.next = true;
                }
            }
            State::Generate => {
                if self.stepping.val() && self.is_last.q.val() {
                    self.state.d.next = State::Head;
                    self.reading.d.next = true;
                    self.generating.d.next = false;
                } else if self.stepping.val() {
                    self.values_left.d.next = self.values_left.q.val() - 1;
                    self.is_last.d.next = self.values_left.q.val() == 2;
                    self.position.d.next = (self.position.q.val() + bit_cast::<12, 7>(self.route.val().stride))
                        | (self.position.q.val() & 0x800);
                }
            }
            _ => {
                self.state.d.next = State::DiscardFirst;
            }
        }
        if self.reset.val() {
            self.state.d.next = State::DiscardFirst;
            self.reading.d.next = false;
            self.generating.d.next = false;
            self.failure.d.next = 0.into();
        }
    }
}
