//! The `stepbridge` command.

/// The system's allocator spends much of a large conversion in locks and page faults.
/// Oxigraph 0.5 frees RocksDB's error messages, which come from `malloc`, with Rust's allocator,
/// so the two must be one, or a full disk would be a crash. Only on Linux is `malloc` replaced.
#[cfg(any(not(feature = "rocksdb"), target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stepbridge::run_command_line()
}
