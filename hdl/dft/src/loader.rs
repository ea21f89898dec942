//! Stores a frame in the order in which the first pass wants it.

use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, Resize, Rom, Sample, Sink, Source, Storage, ValidDelay, word};

use crate::plan::{Plan, decimation};
use crate::recipe::Recipe;
use crate::ring::{Access, Count, Ring};
use crate::scheduler::{Frame, Scheduler};

/// One sample of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Input {
    pub re: Bits<17>,
    pub im: Bits<17>,
}

/// A frame of 12 m samples, seen as m rows and 12 columns that arrive column by column.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Shape {
    /// Where its rows start in the table of [`Row`]s.
    first_row: Bits<11>,
    last_row: Bits<7>,
    bypass: Bit,
}

/// A row is one 12-point transform.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Row {
    /// Its place among the frame's transforms.
    place: Bits<7>,
    /// The column that it starts with.
    first_column: Bits<4>,
}

/// Takes one sample per clock. It starts a frame when the ring has room for all of it, since the writes are scattered.
#[derive(LogicBlock)]
pub(crate) struct Loader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub frames: Sink<Frame>,
    pub samples: Sink<Input>,
    pub next_frames: Source<Frame>,
    pub next_write: Signal<Out, Access>,
    pub next_data: Signal<Out, Sample>,
    pub next_limit: Signal<In, Count>,
    scheduler: Scheduler,
    shape: Rom<Shape, 6>,
    active: DFF<Bit>,
    row: DFF<Bits<7>>,
    column: DFF<Bits<4>>,
    moving: Signal<Local, Bit>,
    ends_column: Signal<Local, Bit>,
    ends_block: Signal<Local, Bit>,
    free: Signal<Local, Bit>,
    // The numbers in these names count clocks from the handshake.
    address_1: DFF<Bits<11>>,
    rows_2: Rom<Row, 11>,
    row_3: DFF<Row>,
    column_3: Delay<Bits<4>>,
    bypass_4: Delay<Bit>,
    index_4: DFF<Bits<5>>,
    start_4: DFF<Bits<11>>,
    position_5: Rom<Bits<4>, 6>,
    start_5: DFF<Bits<11>>,
    offset_6: DFF<Bits<11>>,
    last_6: Delay<Bit>,
    valid_6: ValidDelay,
    data: Delay<Input>,
    widen_re: Resize<17, 18>,
    widen_im: Resize<17, 18>,
}

impl Loader {
    pub fn new(plan: &Plan) -> Self {
        // The bypass is a single row again and again.
        let mut shapes = vec![Shape { bypass: true, ..Shape::default() }];
        let mut rows = Vec::new();
        for &blocks in &plan.widths {
            let first = rows.len();
            shapes.push(Shape { first_row: word(first), last_row: word(blocks - 1), bypass: false });
            rows.resize(first + blocks, Row::default());
            for (place, start) in decimation(blocks).into_iter().enumerate() {
                rows[first + start % blocks] = Row { place: word(place), first_column: word(start / blocks) };
            }
        }
        let lengths = [1].iter().chain(&plan.widths).map(|blocks| 12 * blocks);
        Self {
            clock: Default::default(),
            reset: Default::default(),
            frames: Default::default(),
            samples: Default::default(),
            next_frames: Default::default(),
            next_write: Default::default(),
            next_data: Default::default(),
            next_limit: Default::default(),
            scheduler: Scheduler::new(lengths),
            shape: Rom::new(shapes, Storage::Fabric),
            active: Default::default(),
            row: Default::default(),
            column: Default::default(),
            moving: Default::default(),
            ends_column: Default::default(),
            ends_block: Default::default(),
            free: Default::default(),
            address_1: Default::default(),
            rows_2: Rom::new(rows.clone(), Storage::for_depth(rows.len())),
            row_3: Default::default(),
            column_3: Delay::registers(3),
            bypass_4: Delay::registers(4),
            index_4: Default::default(),
            start_4: Default::default(),
            position_5: Rom::new(positions(), Storage::Fabric),
            start_5: Default::default(),
            offset_6: Default::default(),
            last_6: Delay::registers(6),
            valid_6: ValidDelay::new(6),
            data: Delay::new(6 + Ring::WRITE_LAG),
            widen_re: Default::default(),
            widen_im: Default::default(),
        }
    }
}

/// Where sample n of a 12-point transform goes, for n = -16..15 in two's complement; then the same for the bypass.
fn positions() -> impl Iterator<Item = Bits<4>> {
    let inputs = Recipe::new(12).inputs;
    let transformed = (0..16).chain(-16..0).filter_map(move |n| inputs.iter().position(|input| (input - n) % 12 == 0));
    transformed.chain(0..12).map(word)
}

impl Logic for Loader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, row, column, address_1, row_3, index_4, start_4, start_5, offset_6);
        clock!(self, clock, scheduler, shape, rows_2, column_3, bypass_4, position_5, last_6, valid_6, data);
        self.scheduler.reset.next = self.reset.val();
        self.valid_6.reset.next = self.reset.val();
        Sink::<Frame>::link(&mut self.frames, &mut self.scheduler.frames);
        Source::<Frame>::link(&mut self.next_frames, &mut self.scheduler.next_frames);
        self.scheduler.filled.next = self.next_limit.val();
        self.scheduler.limit.next = self.next_limit.val();

        self.samples.ready.next = self.active.q.val();
        self.moving.next = self.active.q.val() && self.samples.valid.val();
        self.ends_column.next = self.row.q.val() == self.shape.data.val().last_row;
        self.ends_block.next = self.ends_column.val() && self.column.q.val() == 11;
        self.free.next = !self.active.q.val() || (self.ends_block.val() && self.samples.valid.val());
        self.scheduler.jobs.ready.next = self.free.val();
        self.shape.enable.next = self.free.val();
        self.shape.address.next = self.scheduler.jobs.data.val().size;
        if self.free.val() {
            self.active.d.next = self.scheduler.jobs.valid.val();
            self.row.d.next = 0.into();
            self.column.d.next = 0.into();
        } else if self.samples.valid.val() {
            if self.ends_column.val() {
                self.row.d.next = 0.into();
                self.column.d.next = self.column.q.val() + 1;
            } else {
                self.row.d.next = self.row.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.active.d.next = false;
        }

        self.address_1.d.next = self.shape.data.val().first_row + bit_cast::<11, 7>(self.row.q.val());
        self.rows_2.enable.next = true;
        self.rows_2.address.next = self.address_1.q.val();
        self.row_3.d.next = self.rows_2.data.val();
        self.column_3.enable.next = true;
        self.column_3.d.next = self.column.q.val();
        self.bypass_4.enable.next = true;
        self.bypass_4.d.next = self.shape.data.val().bypass;
        self.index_4.d.next =
            bit_cast::<5, 4>(self.column_3.q.val()) - bit_cast::<5, 4>(self.row_3.q.val().first_column);
        self.start_4.d.next =
            (bit_cast::<11, 7>(self.row_3.q.val().place) << 3) + (bit_cast::<11, 7>(self.row_3.q.val().place) << 2);
        self.position_5.enable.next = true;
        self.position_5.address.next =
            (bit_cast::<6, 1>(self.bypass_4.q.val().into()) << 5) | bit_cast::<6, 5>(self.index_4.q.val());
        self.start_5.d.next = self.start_4.q.val();
        self.offset_6.d.next = self.start_5.q.val() + bit_cast::<11, 4>(self.position_5.data.val());
        self.last_6.enable.next = true;
        self.last_6.d.next = self.ends_block.val();
        self.valid_6.enable.next = true;
        self.valid_6.d.next = self.moving.val();
        self.next_write.next.valid = self.valid_6.q.val();
        self.next_write.next.offset = self.offset_6.q.val();
        self.next_write.next.last = self.last_6.q.val();

        self.data.enable.next = true;
        self.data.d.next = self.samples.data.val();
        self.widen_re.x.next = self.data.q.val().re;
        self.widen_im.x.next = self.data.q.val().im;
        self.next_data.next.re = self.widen_re.y.val();
        self.next_data.next.im = self.widen_im.y.val();
    }
}
