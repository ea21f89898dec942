//! Complex rotations of a stream in which I and Q take turns.

use std::f64::consts::TAU;

use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, ProductSum, Rom, Sample, Storage, ValidDelay, coefficient, constant};

use crate::ifft::Serial;

/// `own` is the stream one step late, and `partner` the other half of the same sample.
#[derive(LogicBlock, Default)]
struct Pairing {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub x: Signal<In, Serial>,
    pub own: Signal<Out, Serial>,
    pub partner: Signal<Out, Bits<18>>,
    /// `own` is I.
    pub in_phase: Signal<Out, Bit>,
    once: DFF<Bits<18>>,
    twice: DFF<Bits<18>>,
    valid: DFF<Bit>,
    first: DFF<Bit>,
}

impl Logic for Pairing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, once, twice, valid, first);
        if self.x.val().step {
            self.once.d.next = self.x.val().value;
            self.twice.d.next = self.once.q.val();
            self.valid.d.next = self.x.val().valid;
            self.first.d.next = self.x.val().valid && !self.first.q.val();
        }
        if self.reset.val() {
            self.valid.d.next = false;
            self.first.d.next = false;
        }
        self.own.next.value = self.once.q.val();
        self.own.next.valid = self.valid.q.val();
        self.own.next.step = self.x.val().step;
        self.in_phase.next = self.first.q.val();
        if self.first.q.val() {
            self.partner.next = self.x.val().value;
        } else {
            self.partner.next = self.twice.q.val();
        }
    }
}

/// y = j x where that is wanted, and x elsewhere. Latency 2 steps. A halved difference is never the most negative value,
/// so negating it is safe.
#[derive(LogicBlock, Default)]
pub(crate) struct QuarterTurn {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub x: Signal<In, Serial>,
    pub wanted: Signal<In, Bit>,
    pub y: Signal<Out, Serial>,
    pairing: Pairing,
    turning: DFF<Bit>,
    value: DFF<Bits<18>>,
    valid: DFF<Bit>,
    negate: Signal<Local, Bit>,
    chosen: Signal<Local, Bits<18>>,
}

impl Logic for QuarterTurn {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turning, value, valid);
        clock!(self, clock, pairing);
        self.pairing.reset.next = self.reset.val();
        self.pairing.x.next = self.x.val();
        self.negate.next = self.turning.q.val() && self.pairing.in_phase.val();
        if self.negate.val() {
            self.chosen.next = !self.pairing.partner.val();
        } else if self.turning.q.val() {
            self.chosen.next = self.pairing.partner.val();
        } else {
            self.chosen.next = self.pairing.own.val().value;
        }
        if self.x.val().step {
            self.turning.d.next = self.wanted.val();
            self.value.d.next = self.chosen.val() + bit_cast::<18, 1>(self.negate.val().into());
            self.valid.d.next = self.pairing.own.val().valid;
        }
        if self.reset.val() {
            self.valid.d.next = false;
        }
        self.y.next.value = self.value.q.val();
        self.y.next.valid = self.valid.q.val();
        self.y.next.step = self.x.val().step;
    }
}

/// Sample k of quarter n₀ is turned by n₀ (k + 1/2) / size; the quarters come in the order 0, 2, 1, 3.
///
/// The latency is 2 steps and then 4 clocks. The multipliers cannot stall, so they work in every clock, and `step` is
/// delayed beside them to mark the products that count.
#[derive(LogicBlock)]
#[variant("{}", self.mask.val().index().div_ceil(2))]
pub(crate) struct Twiddle {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The transform has half the size, whose twiddles are those of the first two quarters.
    pub half_size: Signal<In, Bit>,
    pub x: Signal<In, Serial>,
    pub y: Signal<Out, Serial>,
    pub clipped: Signal<Out, Bit>,
    count: DFF<Bits<12>>,
    roots: Rom<Sample, 11>,
    root: DFF<Sample>,
    value: DFF<Bits<18>>,
    valid: DFF<Bit>,
    pairing: Pairing,
    product: ProductSum<18>,
    product_valid: ValidDelay,
    product_step: Delay<Bit>,
    mask: Constant<Bits<12>>,
}

impl Twiddle {
    /// Clocks from a step of `x` to the step of `y`.
    pub const STEP_LATENCY: usize = ProductSum::<18>::LATENCY;

    /// The first `used` twiddles of a transform of `size`.
    pub fn new(size: usize, used: usize) -> Self {
        let roots = [0, 2, 1, 3].into_iter().flat_map(|quarter| {
            (0..size / 4).map(move |k| {
                let (sin, cos) = (TAU * f64::from(quarter) * (k as f64 + 0.5) / size as f64).sin_cos();
                Sample { re: coefficient(cos), im: coefficient(sin) }
            })
        });
        Self {
            clock: Default::default(),
            reset: Default::default(),
            half_size: Default::default(),
            x: Default::default(),
            y: Default::default(),
            clipped: Default::default(),
            count: Default::default(),
            roots: Rom::new(roots.take(used), Storage::for_depth(used)),
            root: Default::default(),
            value: Default::default(),
            valid: Default::default(),
            pairing: Default::default(),
            product: ProductSum::saturating(2, 16),
            product_valid: ValidDelay::new(Self::STEP_LATENCY),
            product_step: Delay::registers(Self::STEP_LATENCY),
            mask: constant(2 * size - 1),
        }
    }
}

impl Logic for Twiddle {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, root, value, valid);
        clock!(self, clock, roots, pairing, product, product_valid, product_step);
        self.roots.enable.next = self.x.val().step;
        self.roots.address.next = self.count.q.val().get_bits::<11>(1);
        if self.x.val().step {
            self.root.d.next = self.roots.data.val();
            self.value.d.next = self.x.val().value;
            self.valid.d.next = self.x.val().valid;
            if self.x.val().valid && self.half_size.val() {
                self.count.d.next = (self.count.q.val() + 1) & (self.mask.val() >> 1);
            } else if self.x.val().valid {
                self.count.d.next = (self.count.q.val() + 1) & self.mask.val();
            }
        }
        if self.reset.val() {
            self.count.d.next = 0.into();
            self.valid.d.next = false;
        }
        self.pairing.reset.next = self.reset.val();
        self.pairing.x.next.value = self.value.q.val();
        self.pairing.x.next.valid = self.valid.q.val();
        self.pairing.x.next.step = self.x.val().step;

        // I c - Q s, then Q c + I s. Inverting the bits negates to within 2^-16, without a carry chain.
        self.product.x.next = self.pairing.own.val().value;
        self.product.c.next = self.root.q.val().re;
        self.product.x2[0].next = self.pairing.partner.val();
        if self.pairing.in_phase.val() {
            self.product.c2[0].next = !self.root.q.val().im;
        } else {
            self.product.c2[0].next = self.root.q.val().im;
        }
        self.product_valid.reset.next = self.reset.val();
        self.product_valid.enable.next = true;
        self.product_valid.d.next = self.pairing.own.val().valid;
        self.product_step.enable.next = true;
        self.product_step.d.next = self.x.val().step;
        self.y.next.value = self.product.y.val();
        self.y.next.valid = self.product_valid.q.val();
        self.y.next.step = self.product_step.q.val();
        self.clipped.next = self.product_step.q.val() && self.product_valid.q.val() && self.product.clipped.val();
    }
}
