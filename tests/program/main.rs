//! The `stairway` program, run as a script would run it.
#![cfg(test)]

mod benchmark;
mod commands;
mod driving;
mod measures;
mod real_data;

use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}{}", self.stdout, self.stderr))
    }
}

/// A folder to run the program in, with no display.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn run_program(&self, program: &str, arguments: &[&str]) -> Run {
        let mut command = Command::new(program);
        let output = command
            .args(arguments)
            .current_dir(&self.0)
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The words of `line`, then `more`, which may hold spaces.
    fn run_with(&self, line: &str, more: &[&str]) -> Run {
        self.run_program(env!("CARGO_BIN_EXE_stairway"), &[&line.split_whitespace().collect::<Vec<_>>(), more].concat())
    }

    fn run(&self, line: &str) -> Run {
        self.run_with(line, &[])
    }

    fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    fn write(&self, file: &str, text: &str) {
        std::fs::write(self.0.path().join(file), text).unwrap();
    }
}
