//! Multiplication.

use rust_hdl::prelude::*;

use crate::{Resize, Rounding, several, word};

/// `value`, which is within ±1, as the coefficient of a [`ProductSum`]: 18 bits with 16 after the point.
pub fn coefficient(value: f64) -> Bits<18> {
    word((value * 65536.0).round() as i64)
}

/// p = a * b, signed, without a register. One DSP block.
#[derive(LogicBlock, Default)]
struct Multiplier {
    pub a: Signal<In, Bits<18>>,
    pub b: Signal<In, Bits<18>>,
    pub p: Signal<Out, Bits<36>>,
}

impl Logic for Multiplier {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.p.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom("always @(*) p = $signed(a) * $signed(b);".into())
    }
}

/// p = x * c, signed, between registers of its own that the placer is free to put next to the multiplier.
#[derive(LogicBlock, Default)]
pub struct Product {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub x: Signal<In, Bits<18>>,
    pub c: Signal<In, Bits<18>>,
    pub p: Signal<Out, Bits<36>>,
    multiplier: Multiplier,
    x_held: DFF<Bits<18>>,
    c_held: DFF<Bits<18>>,
    p_held: DFF<Bits<36>>,
}

impl Product {
    /// Enabled clocks from `x` and `c` to `p`.
    pub const LATENCY: usize = 2;
}

impl Logic for Product {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, x_held, c_held, p_held);
        self.multiplier.a.next = self.x_held.q.val();
        self.multiplier.b.next = self.c_held.q.val();
        if self.enable.val() {
            self.x_held.d.next = self.x.val();
            self.c_held.d.next = self.c.val();
            self.p_held.d.next = self.multiplier.p.val();
        }
        self.p.next = self.p_held.q.val();
    }
}

/// y = Σ x_i c_i * 2^-shift, rounded to `O` bits, for one or two signed products. Latency 4.
#[derive(LogicBlock)]
pub struct ProductSum<const O: usize> {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub x: Signal<In, Bits<18>>,
    pub c: Signal<In, Bits<18>>,
    /// The second product's factors, if there is one.
    pub x2: Vec<Signal<In, Bits<18>>>,
    pub c2: Vec<Signal<In, Bits<18>>>,
    pub y: Signal<Out, Bits<O>>,
    /// `y` was saturated.
    pub clipped: Signal<Out, Bit>,
    products: Vec<Product>,
    total: Signal<Local, Bits<36>>,
    sum: DFF<Bits<36>>,
    round: Resize<36, O>,
    rounded: DFF<Bits<O>>,
    overflow: DFF<Bit>,
    /// The bits of a product that can still change the rounded result noticeably.
    useful: Constant<Bits<36>>,
}

impl<const O: usize> ProductSum<O> {
    /// Enabled clocks from `x` and `c` to `y`.
    pub const LATENCY: usize = Product::LATENCY + 2;

    /// For results that are known to fit.
    pub fn new(terms: usize, shift: i32) -> Self {
        Self {
            clock: Default::default(),
            enable: Default::default(),
            x: Default::default(),
            c: Default::default(),
            x2: several(terms - 1, Signal::default),
            c2: several(terms - 1, Signal::default),
            y: Default::default(),
            clipped: Default::default(),
            products: several(terms, Product::default),
            total: Default::default(),
            sum: Default::default(),
            round: Resize::new(shift, Rounding::Nearest),
            rounded: Default::default(),
            overflow: Default::default(),
            useful: crate::constant(-1_i64 << (shift - 4).max(0)),
        }
    }

    /// For results that may not fit.
    pub fn saturating(terms: usize, shift: i32) -> Self {
        Self { round: Resize::saturating(shift, Rounding::Nearest), ..Self::new(terms, shift) }
    }
}

impl<const O: usize> Logic for ProductSum<O> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, rounded, overflow);
        self.products[0].x.next = self.x.val();
        self.products[0].c.next = self.c.val();
        for i in 0..self.x2.len() {
            self.products[i + 1].x.next = self.x2[i].val();
            self.products[i + 1].c.next = self.c2[i].val();
        }
        self.total.next = 0.into();
        for i in 0..self.products.len() {
            self.products[i].clock.next = self.clock.val();
            self.products[i].enable.next = self.enable.val();
            self.total.next = self.total.val() + (self.products[i].p.val() & self.useful.val());
        }
        self.round.x.next = self.sum.q.val();
        if self.enable.val() {
            self.sum.d.next = self.total.val() & self.useful.val();
            self.rounded.d.next = self.round.y.val();
            self.overflow.d.next = self.round.overflow.val();
        }
        self.y.next = self.rounded.q.val();
        self.clipped.next = self.overflow.q.val();
    }
}
