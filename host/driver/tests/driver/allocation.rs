//! Once its memory has grown, the path from payloads to command words allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};

use uplift_command::Build;
use uplift_driver::{Commands, Translator};
use uplift_lte::{Cell, PucchFormat, Srs, Subframe, Transmission};

use crate::{noise, pucch, pusch, settings};

thread_local! {
    /// Per thread, because other tests run at the same time.
    static ALLOCATIONS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

struct Counting;

// SAFETY: both methods pass their arguments on to the system allocator. Growing goes through `alloc` by default.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Every channel and every code.
fn busy_subframe(tti: u64) -> Subframe {
    let mut wide = pusch(0, 100, 28, 4);
    (wide.uci.ack, wide.uci.ri, wide.uci.cqi) = (noise(1, 30), noise(2, 2), noise(3, 64));
    wide.tb[1].rv = (tti % 4) as usize;
    let mut narrow = pusch(3, 2, 4, 1);
    (narrow.uci.ack, narrow.uci.ri, narrow.uci.cqi) = (noise(1, 1), noise(2, 14), noise(3, 4));
    let formats = [
        (PucchFormat::F1b, 2),
        (PucchFormat::F2, 9),
        (PucchFormat::F3, 21),
        (PucchFormat::F4, 90),
        (PucchFormat::F5, 40),
    ];
    let mut transmissions =
        vec![Transmission::new(1, wide), Transmission::new(2, narrow), Transmission::new(3, Srs::new(0))];
    transmissions.extend(formats.map(|(format, bits)| pucch(4, format, 0, bits)));
    Subframe::new(tti, transmissions)
}

#[test]
fn nothing_is_allocated_after_the_first_subframe() {
    let subframes: Vec<_> = (0..12).map(busy_subframe).collect();
    let mut translator = Translator::new(&Cell::new(1, 100), Build::default(), settings(None, Some(50.0))).unwrap();
    let mut commands = Commands::new();
    let counts = subframes.iter().map(|subframe| {
        let before = ALLOCATIONS.get();
        commands.clear();
        translator.translate(subframe, &mut commands).unwrap();
        ALLOCATIONS.get() - before
    });
    let counts: Vec<_> = counts.collect();
    assert!(counts[0] > 0, "the counter counts");
    assert_eq!(counts[1..], [0; 11]);
}

#[test]
fn the_memory_that_is_kept_leaves_no_trace_in_the_next_subframe() {
    let fresh = || Translator::new(&Cell::new(1, 100), Build::default(), settings(None, Some(50.0))).unwrap();
    let words = |translator: &mut Translator, subframe: &Subframe| {
        let mut commands = Commands::new();
        translator.translate(subframe, &mut commands).map(|_| commands).ok()
    };
    let mut crowded = pusch(0, 1, 0, 1);
    crowded.uci.cqi = noise(1, 100);
    let mut refused = busy_subframe(0);
    refused.transmissions.push(Transmission::new(9, crowded));
    let quiet = Subframe::new(1, [Transmission::new(2, pusch(3, 2, 4, 1))]);

    let mut used = fresh();
    assert!(words(&mut used, &busy_subframe(0)).is_some() && words(&mut used, &refused).is_none());
    assert_eq!(words(&mut used, &quiet), words(&mut fresh(), &quiet));
}
