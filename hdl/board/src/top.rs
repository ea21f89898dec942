//! The designs that go on a board.

use uplift_command::Build;
use uplift_command::word::StatusWord;
use uplift_core::Core;
use uplift_primitives::prelude::*;
use uplift_primitives::{constant, emit};

use crate::link::Link;
use crate::pll::{Pll, PllLeaf};
use crate::protocol::BAUD;

/// The name of the top module.
pub const TOP: &str = "uplift_board";

/// The name of the core's module in [`verilog_with_pll`].
pub const CORE_IN_PLL_TOP: &str = "uplift_board_core";

/// The name of the module of one port's IFFT there.
pub const IFFT_IN_PLL_TOP: &str = "uplift_board_ifft";

/// A top that runs on its `clock` pin directly, of which a bit on the UART takes `clocks_per_bit`.
///
/// # Panics
///
/// Unless `clocks_per_bit` is 2 to 256.
pub fn verilog(build: Build, clocks_per_bit: usize) -> String {
    emit(Board::new(build, clocks_per_bit), TOP)
}

/// A top for an ECP5 with 25 MHz on its `clock` pin.
pub fn verilog_with_pll(build: Build, pll: Pll) -> String {
    emit(top_with_pll(build, pll), TOP)
}

/// The same top, before it is emitted.
pub fn top_with_pll(build: Build, pll: Pll) -> impl Block {
    let clocks_per_bit = (pll.mhz() * 1e6 / f64::from(BAUD)).round() as usize;
    PllBoard {
        clock: Default::default(),
        button: Default::default(),
        uart_rx: Default::default(),
        uart_tx: Default::default(),
        leds: Default::default(),
        wifi_gpio0: Default::default(),
        pll: PllLeaf::new(pll),
        board: Board::new(build, clocks_per_bit),
    }
}

/// Stays in reset until the PLL has locked.
#[derive(LogicBlock)]
struct PllBoard {
    pub clock: Signal<In, Clock>,
    pub button: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub leds: Signal<Out, Bits<4>>,
    /// Only there to be pulled up, which keeps the ULX3S's ESP32 from loading a bitstream of its own.
    pub wifi_gpio0: Signal<In, Bits<2>>,
    pll: PllLeaf,
    board: Board,
}

impl Logic for PllBoard {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.oscillator.next = self.clock.val();
        self.board.clock.next = self.pll.generated.val();
        self.board.button.next = self.button.val() || !self.pll.locked.val();
        self.board.uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.board.uart_tx.val();
        self.leds.next = self.board.leds.val();
    }
}

/// The core behind the serial link, with a reset button and four lights.
#[derive(LogicBlock)]
struct Board {
    pub clock: Signal<In, Clock>,
    pub button: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub leds: Signal<Out, Bits<4>>,
    link: Link,
    transmitter: Core,
    /// Synchronises the button. It starts at zero, which gives a reset after configuration.
    released: DFF<Bits<4>>,
    heartbeat: DFF<Bits<27>>,
    lights: DFF<Bits<4>>,
    fault_bits: Constant<Bits<32>>,
    clipping_bits: Constant<Bits<32>>,
}

impl Board {
    fn new(build: Build, clocks_per_bit: usize) -> Self {
        let clear = StatusWord::default();
        Self {
            clock: Default::default(),
            button: Default::default(),
            uart_rx: Default::default(),
            uart_tx: Default::default(),
            leds: Default::default(),
            link: Link::new(build.ports(), clocks_per_bit),
            transmitter: Core::new(build),
            released: Default::default(),
            heartbeat: Default::default(),
            lights: Default::default(),
            fault_bits: constant(StatusWord { fault: u32::MAX, ..clear }.pack()),
            clipping_bits: constant(StatusWord { grid_saturated: 1, waveform_saturated: 1, ..clear }.pack()),
        }
    }
}

impl Logic for Board {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, released, heartbeat, lights);
        clock!(self, clock, link, transmitter);
        self.released.d.next = self.released.q.val() << 1;
        if !self.button.val() {
            self.released.d.next = (self.released.q.val() << 1) | 1;
        }
        self.link.reset.next = !self.released.q.val().get_bit(3);
        self.link.uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.link.uart_tx.val();

        self.transmitter.reset.next = self.link.core_reset.val();
        self.transmitter.s_axis_tvalid.next = self.link.commands.valid.val();
        self.transmitter.s_axis_tdata.next = self.link.commands.data.val();
        self.link.commands.ready.next = self.transmitter.s_axis_tready.val();
        self.link.grid.valid.next = self.transmitter.m_axis_grid_tvalid.val();
        self.link.grid.data.next = self.transmitter.m_axis_grid_tdata.val();
        self.transmitter.m_axis_grid_tready.next = self.link.grid.ready.val();
        self.link.iq.valid.next = self.transmitter.m_axis_iq_tvalid.val();
        self.link.iq.data.next = self.transmitter.m_axis_iq_tdata.val();
        self.transmitter.m_axis_iq_tready.next = self.link.iq.ready.val();
        self.link.status.next = self.transmitter.status.val();
        self.link.capabilities.next = self.transmitter.capabilities.val();

        self.heartbeat.d.next = self.heartbeat.q.val() + 1;
        self.lights.d.next = bit_cast::<4, 1>(self.heartbeat.q.val().get_bits::<1>(26))
            | (bit_cast::<4, 1>(self.link.connected.val().into()) << 1)
            | (bit_cast::<4, 1>((self.transmitter.status.val() & self.fault_bits.val()).any().into()) << 2)
            | (bit_cast::<4, 1>((self.transmitter.status.val() & self.clipping_bits.val()).any().into()) << 3);
        self.leds.next = self.lights.q.val();
    }
}
