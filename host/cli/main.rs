//! The `uplift` command.
#![allow(dead_code, unused_imports, unused_macros)]

mod build_options;
mod chart;
mod console;
mod exit;
mod npy;
mod output;
mod sigmf;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// An open LTE-Advanced uplink transmitter for FPGAs.
#[derive(Parser)]
#[command(name = "uplift", version, after_help = exit::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Completions { shell } => completions(shell),
    };
    exit::status(result.and_then(|()| console::finish()))
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "uplift", &mut script);
    console::print(format_args!("{}", String::from_utf8(script)?));
    Ok(())
}
