//! The `stepbridge` command.

/// The system's allocator spends much of a large conversion in locks and page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stepbridge::run_command_line()
}
