//! Runs, verifies and inspects simulations.

fn main() -> std::process::ExitCode {
    apps::main()
}
