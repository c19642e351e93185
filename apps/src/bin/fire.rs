//! Spreads a forest fire: the same as `warpline run fire`.

fn main() -> std::process::ExitCode {
    apps::main_for("fire")
}
