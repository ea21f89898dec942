//! Writes the designs that the `uplift` command does not, for the checks in `verify/`: `emit_designs FOLDER`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use rust_hdl::prelude::Bits;
use uplift_board::Pll;
use uplift_command::Build;
use uplift_primitives::{Fifo, Product, emit};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or("usage: emit_designs FOLDER")?);
    fs::write(folder.join("board.v"), uplift_board::verilog(Build::default(), 50))?;
    fs::write(folder.join("board-pll.v"), uplift_board::verilog_with_pll(Build::new(1, 100, true)?, Pll::new(100.0)?))?;
    fs::write(folder.join("product.v"), emit(Product::default(), "product"))?;
    for (depth, in_flight) in [(4, 0), (16, 5), (128, 20)] {
        let fifo = Fifo::<Bits<2>>::after_pipeline(depth, in_flight);
        fs::write(folder.join(format!("fifo-{depth}-{in_flight}.v")), emit(fifo, "fifo"))?;
    }
    Ok(())
}
