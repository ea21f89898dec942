//! The real serial driver against the board top, with faults on the line.

use std::collections::VecDeque;
use std::sync::{Arc, LazyLock, Mutex, mpsc};
use std::thread;

use uplift_command::Build;
use uplift_driver::{Capture, Device};
use uplift_rtl::{Damage, Direction, Noise, Rtl, VirtualBoard};
use uplift_serial::Serial;

use crate::{build, check_recovery, samples, traffic};

static EXPECTED: LazyLock<Capture> = LazyLock::new(|| samples(&mut Rtl::new(build()).unwrap(), &traffic()).unwrap());

fn connect(noise: Noise) -> (VirtualBoard, Serial) {
    let board = VirtualBoard::start(build(), noise).unwrap();
    let serial = Serial::open(board.path()).unwrap();
    (board, serial)
}

#[test]
fn the_board_gives_the_cores_limits_and_samples_to_one_client_after_another() {
    let board = VirtualBoard::start(build(), Noise::none()).unwrap();
    for _ in 0..2 {
        let mut serial = Serial::open(board.path()).unwrap();
        assert!(Serial::open(board.path()).is_err());
        assert_eq!(Build::decode(serial.capabilities()), Ok(build()));
        assert!(samples(&mut serial, &traffic()).unwrap() == *EXPECTED);
    }
}

#[test]
fn every_kind_of_damage_in_either_direction_is_repaired() {
    // The fates of the next frames that go one way.
    let plan = Arc::new(Mutex::new((Direction::ToBoard, VecDeque::new())));
    let (_board, mut serial) = connect(Noise::new({
        let plan = plan.clone();
        move |way| {
            let (direction, fates) = &mut *plan.lock().unwrap();
            if way == *direction { fates.pop_front().flatten() } else { None }
        }
    }));
    for direction in [Direction::ToBoard, Direction::ToHost] {
        for damage in [Damage::Lost, Damage::Corrupt(6), Damage::CutOff(7), Damage::Duplicated] {
            // The first frame resets the core, and the third has words or samples.
            *plan.lock().unwrap() = (direction, [Some(damage), None, Some(damage)].into());
            let retries = serial.retries();
            assert!(samples(&mut serial, &traffic()).unwrap() == *EXPECTED, "{damage:?} {direction:?}");
            assert!(serial.retries() >= retries + 2 || damage == Damage::Duplicated, "{damage:?} {direction:?}");
        }
    }
}

#[test]
fn a_noisy_line_gives_the_same_samples() {
    let (_board, mut serial) = connect(Noise::random(1, 0.2));
    for _ in 0..2 {
        assert!(samples(&mut serial, &traffic()).unwrap() == *EXPECTED);
    }
    assert!(serial.retries() > 0);
}

#[test]
fn bad_commands_are_reported_and_leave_nothing_behind() {
    let (_board, mut serial) = connect(Noise::none());
    check_recovery(&mut serial);
}

/// Holds up the board before a request in the middle of an exchange, and does `interruption` to it meanwhile.
fn interrupted<T: Send>(interruption: fn(VirtualBoard, &dyn Fn()) -> T) -> (String, Serial, T) {
    let ((arrive, arrived), (resume, resumed)) = (mpsc::channel(), mpsc::channel());
    let mut requests = 0..;
    let (board, mut serial) = connect(Noise::new(move |way| {
        (way == Direction::ToBoard && requests.next() == Some(3)).then(|| {
            arrive.send(()).unwrap();
            resumed.recv().unwrap();
            Damage::Lost
        })
    }));
    thread::scope(|scope| {
        let meddler = scope.spawn(move || {
            arrived.recv().unwrap();
            interruption(board, &|| resume.send(()).unwrap())
        });
        (samples(&mut serial, &traffic()).unwrap_err(), serial, meddler.join().unwrap())
    })
}

#[test]
fn unplugging_is_an_error() {
    let (message, ..) = interrupted(|board, resume| {
        resume();
        drop(board);
    });
    assert!(message.contains("unplugged"), "{message}");
}

#[test]
fn the_reset_button_is_an_error_and_the_next_exchange_works() {
    let (message, mut serial, _board) = interrupted(|board, resume| {
        board.press_button();
        resume();
        board
    });
    assert!(message.contains("it was reset"), "{message}");
    assert!(samples(&mut serial, &traffic()).unwrap() == *EXPECTED);
}
