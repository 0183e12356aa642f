//! The `wordline` command.

fn main() -> std::process::ExitCode {
    wordline::cli::main()
}
