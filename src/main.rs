//! The `stairway` program.

fn main() -> std::process::ExitCode {
    stairway::run_command_line()
}
