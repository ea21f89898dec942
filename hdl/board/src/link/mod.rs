//! The board's side of the [serial protocol](crate::protocol): three block RAMs and no multiplier.

mod commands;
mod crc;
mod recorder;
mod reply;
mod request;
mod session;

use uplift_command::format::{GRID_LANE_BITS, SAMPLE_BITS};
use uplift_primitives::prelude::*;
use uplift_primitives::{Sink, Source, constant, emit};

use crate::protocol::VERSION;
use crate::uart::{Receiver, Transmitter};
use commands::CommandBuffer;
use recorder::Recorder;
use reply::ReplyWriter;
use request::RequestReader;
use session::Session;

/// The link without a core, as the module `uplift_link`, for test benches that play the core's part.
///
/// # Panics
///
/// Unless `clocks_per_bit` is 2 to 256.
pub fn link_verilog(ports: usize, clocks_per_bit: usize) -> String {
    emit(Link::new(ports, clocks_per_bit), "uplift_link")
}

/// Joins a UART to the ports of a core.
#[derive(LogicBlock)]
pub(crate) struct Link {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub connected: Signal<Out, Bit>,
    pub core_reset: Signal<Out, Bit>,
    pub commands: Source<Bits<32>>,
    pub grid: Sink<Bits<192>>,
    pub iq: Sink<Bits<128>>,
    pub status: Signal<In, Bits<32>>,
    pub capabilities: Signal<In, Bits<32>>,
    receiver: Receiver,
    reader: RequestReader,
    session: Session,
    buffer: CommandBuffer,
    grid_log: Recorder,
    iq_log: Recorder,
    writer: ReplyWriter,
    transmitter: Transmitter,
    version: Constant<Bits<8>>,
}

impl Link {
    pub fn new(ports: usize, clocks_per_bit: usize) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            uart_rx: Default::default(),
            uart_tx: Default::default(),
            connected: Default::default(),
            core_reset: Default::default(),
            commands: Default::default(),
            grid: Default::default(),
            iq: Default::default(),
            status: Default::default(),
            capabilities: Default::default(),
            receiver: Receiver::new(clocks_per_bit),
            reader: Default::default(),
            session: Default::default(),
            buffer: Default::default(),
            grid_log: Recorder::new(ports * 2 * GRID_LANE_BITS / 8),
            iq_log: Recorder::new(ports * 2 * SAMPLE_BITS / 8),
            writer: Default::default(),
            transmitter: Transmitter::new(clocks_per_bit),
            version: constant(VERSION),
        }
    }
}

impl Logic for Link {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, reader, session, buffer, grid_log, iq_log, writer, transmitter);

        self.receiver.pin.next = self.uart_rx.val();
        self.reader.strobe.next = self.receiver.strobe.val();
        self.reader.data.next = self.receiver.data.val();

        self.session.reset.next = self.reset.val();
        self.session.request.next = self.reader.ended.val() && self.reader.intact.val();
        self.session.number.next = self.reader.number.val();
        self.session.wants_reset.next = self.reader.wants_reset.val();
        self.session.overrun.next = self.buffer.overrun.val();
        self.connected.next = self.session.connected.val();
        self.core_reset.next = self.session.core_reset.val();

        self.buffer.reset.next = self.session.core_reset.val();
        self.buffer.word_strobe.next = self.reader.word_strobe.val();
        self.buffer.word.next = self.reader.word.val();
        self.buffer.words.next = self.reader.words.val();
        self.buffer.ended.next = self.reader.ended.val();
        self.buffer.commit.next = self.session.advance.val();
        Source::<Bits<32>>::link(&mut self.commands, &mut self.buffer.source);

        self.grid_log.reset.next = self.session.core_reset.val();
        self.grid_log.clear.next = self.session.advance.val();
        self.grid_log.enable.next = self.session.collecting.val();
        self.grid_log.address.next = self.writer.address.val();
        self.grid_log.sink.valid.next = self.grid.valid.val();
        self.grid_log.sink.data.next = bit_cast::<256, 192>(self.grid.data.val());
        self.grid.ready.next = self.grid_log.sink.ready.val();

        self.iq_log.reset.next = self.session.core_reset.val();
        self.iq_log.clear.next = self.session.advance.val();
        self.iq_log.enable.next = self.session.collecting.val();
        self.iq_log.address.next = self.writer.address.val();
        self.iq_log.sink.valid.next = self.iq.valid.val();
        self.iq_log.sink.data.next = bit_cast::<256, 128>(self.iq.data.val());
        self.iq.ready.next = self.iq_log.sink.ready.val();

        self.writer.reset.next = self.reset.val();
        self.writer.restart.next = self.session.preparing.val();
        self.writer.header.next = bit_cast::<128, 16>(self.session.reply_number.val())
            | (bit_cast::<128, 1>(self.session.reply_accepted.val().into()) << 16)
            | (bit_cast::<128, 1>(self.buffer.room.val().into()) << 17)
            | (bit_cast::<128, 8>(self.version.val()) << 24)
            | (bit_cast::<128, 12>(self.grid_log.length.val()) << 32)
            | (bit_cast::<128, 12>(self.iq_log.length.val()) << 48)
            | (bit_cast::<128, 32>(self.capabilities.val()) << 64)
            | (bit_cast::<128, 32>(self.status.val()) << 96);
        self.writer.grid_length.next = self.grid_log.length.val();
        self.writer.grid_data.next = self.grid_log.data.val();
        self.writer.iq_length.next = self.iq_log.length.val();
        self.writer.iq_data.next = self.iq_log.data.val();
        Source::<Bits<8>>::join(&mut self.writer.bytes, &mut self.transmitter.bytes);
        self.uart_tx.next = self.transmitter.pin.val();
    }
}
