//! A short DFT whose radix changes from group to group.

use uplift_primitives::prelude::*;

use crate::recipe::Menu;
use crate::step::Step;

/// A sample inside a butterfly: 18 bits, one more below them and three of growth above.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Wide {
    pub re: Bits<22>,
    pub im: Bits<22>,
}

/// The recipes of a [`Menu`], one sample per clock, with the same latency for every radix. Gaps may come only between
/// groups.
#[derive(LogicBlock, Default)]
pub(crate) struct Butterfly {
    pub clock: Signal<In, Clock>,
    /// One clock ahead of `x`.
    pub slot: Signal<In, Bits<4>>,
    pub x: Signal<In, Wide>,
    pub y: Signal<Out, Wide>,
    steps: Vec<Step>,
    step_slot: Signal<Local, Bits<4>>,
    step_x: Signal<Local, Wide>,
}

impl Butterfly {
    pub fn new(menu: &Menu) -> Self {
        Self { steps: (0..menu.step_count()).map(|step| Step::new(menu, step)).collect(), ..Self::default() }
    }

    pub fn latency(&self) -> usize {
        self.steps.iter().map(Step::latency).sum()
    }
}

impl Logic for Butterfly {
    #[hdl_gen]
    fn update(&mut self) {
        self.step_slot.next = self.slot.val();
        self.step_x.next = self.x.val();
        for i in 0..self.steps.len() {
            self.steps[i].clock.next = self.clock.val();
            self.steps[i].slot.next = self.step_slot.val();
            self.steps[i].x.next = self.step_x.val();
            self.step_slot.next = self.steps[i].next_slot.val();
            self.step_x.next = self.steps[i].y.val();
        }
        self.y.next = self.step_x.val();
    }
}
