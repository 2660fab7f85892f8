//! The store under kills, full disks, rivals and damage. All of this holds in both builds.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use crate::common::{Shell, assert_has, edit};
use crate::store::{MARKS, ask, files, history, import, marks, put_marked};

fn start(shell: &Shell, line: &str) -> Child {
    let mut command = shell.command(&line.split(' ').collect::<Vec<_>>());
    command.stderr(Stdio::null()).spawn().unwrap()
}

fn put_both(shell: &Shell, mark: &str) {
    put_marked(shell, "a.nt", 1500, mark);
    put_marked(shell, "b.nt", 1500, mark);
}

const IMPORT_BOTH: &str = "import a.nt b.nt --store s";

/// Runs `IMPORT_BOTH`, and kills it after each of many shares of the time that it takes.
/// `check` gets the import's mark.
fn kill_at_many_moments(shell: &Shell, mut check: impl FnMut(&str)) {
    const MOMENTS: u32 = 20;
    put_both(shell, "timed");
    let clock = Instant::now();
    shell.sh(0, IMPORT_BOTH);
    let whole = clock.elapsed();
    check("timed");
    let mut killed: u32 = 0;
    for moment in 0..MOMENTS {
        let mark = format!("m{moment}");
        put_both(shell, &mark);
        let mut child = start(shell, IMPORT_BOTH);
        std::thread::sleep(whole * moment / MOMENTS);
        child.kill().unwrap();
        killed += u32::from(!child.wait().unwrap().success());
        check(&mark);
    }
    assert!(killed > 0);
}

#[test]
fn a_killed_import_leaves_the_old_state_or_the_new() {
    let shell = Shell::new();
    put_both(&shell, "first");
    shell.sh(0, IMPORT_BOTH);
    let mut old = marks(&shell);
    kill_at_many_moments(&shell, |mark| {
        let now = marks(&shell);
        assert!(
            now == old || now == format!("{mark},3000"),
            "{now} after {old}"
        );
        old = now;
    });
    put_both(&shell, "last");
    shell.sh(0, IMPORT_BOTH);
    shell.sh(0, "prune --store s --keep 1");
    assert_eq!(marks(&shell), "last,3000");
    assert_eq!(files(&shell.path("s/revisions")).len(), 2);
}

#[test]
fn a_killed_first_import_leaves_no_store_or_a_whole_one() {
    let shell = Shell::new();
    kill_at_many_moments(&shell, |mark| {
        let is_there = shell.path("s/catalogue.json").exists();
        shell.sh(if is_there { 0 } else { 2 }, "sources --store s");
        import(&shell, "c", 1, "z");
        let whole = if is_there {
            format!("{mark},3000 z,1")
        } else {
            "z,1".into()
        };
        assert_eq!(marks(&shell), whole);
        fs::remove_dir_all(shell.path("s")).unwrap();
    });
}

#[test]
fn a_failed_first_import_leaves_nothing() {
    let shell = Shell::new();
    put_both(&shell, "x");
    fs::create_dir(shell.path("empty")).unwrap();
    for store in ["new/deep/s", "empty"] {
        let done = shell.sh(2, &format!("import a.nt b.nt --source one --store {store}"));
        assert_has(&done.err, "both be the source");
    }
    assert!(!shell.path("new").exists() && files(&shell.path("empty")).is_empty());
}

/// Runs a command that can write no file beyond a few kilobytes. Gives its status and messages.
#[cfg(unix)]
fn with_small_files(shell: &Shell, before: &str, line: &str) -> (Option<i32>, String) {
    let script = format!("ulimit -c 0; ulimit -f 8; {before} exec \"$0\" {line}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_stepbridge")]);
    let output = command.current_dir(shell.path("")).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_changes_nothing() {
    // With the signal ignored the write fails; else the signal ends the process.
    const FAIL: &str = "trap '' XFSZ;";
    let shell = Shell::new();
    put_marked(&shell, "a.nt", 2, "new");
    put_marked(&shell, "b.nt", 5000, "new");
    let (status, message) = with_small_files(&shell, FAIL, IMPORT_BOTH);
    assert_eq!(status, Some(2), "{message}");
    assert!(!shell.path("s").exists());
    assert_eq!(with_small_files(&shell, "", IMPORT_BOTH).0, None);
    assert_has(&shell.sh(2, "sources --store s").err, "no store");

    import(&shell, "c", 1, "old");
    for (before, wanted) in [(FAIL, Some(2)), ("", None)] {
        assert_eq!(with_small_files(&shell, before, IMPORT_BOTH).0, wanted);
        assert_eq!([marks(&shell), history(&shell, "s")], ["old,1", "c1"]);
    }
    shell.sh(0, IMPORT_BOTH);
    assert_eq!(marks(&shell), "new,5002 old,1");

    let before = files(&shell.path(""));
    assert_eq!(
        with_small_files(&shell, FAIL, "backup --store s copy").0,
        Some(2)
    );
    assert_eq!(files(&shell.path("")), before);

    // This fits, and an index on disk does not.
    let (status, message) = with_small_files(&shell, FAIL, "remove a --store s");
    assert_eq!(status, Some(0), "{message}");
    assert_eq!(marks(&shell), "new,5000 old,1");
}

/// A small file system, mounted until it is dropped.
#[cfg(target_os = "linux")]
struct Disk(std::path::PathBuf);

#[cfg(target_os = "linux")]
impl Disk {
    fn mount(&self, options: &str) -> bool {
        let mut mount = Command::new("mount");
        mount
            .args(["-t", "tmpfs", "-o", options, "tmpfs"])
            .arg(&self.0);
        mount.output().is_ok_and(|output| output.status.success())
    }
}

#[cfg(target_os = "linux")]
impl Drop for Disk {
    fn drop(&mut self) {
        _ = Command::new("umount").arg(&self.0).output();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_or_read_only_disk_leaves_the_store_usable() {
    let shell = Shell::new();
    fs::create_dir(shell.path("s")).unwrap();
    let disk = Disk(shell.path("s"));
    if !disk.mount("size=16m") {
        return eprintln!("skipped: this user cannot mount a tmpfs");
    }
    put_both(&shell, "old");
    shell.sh(0, IMPORT_BOTH);
    put_both(&shell, "new");
    let mut outcomes: Vec<bool> = Vec::new();
    // Ever more room: none, enough for one revision file, for both, for the catalogue too.
    for room in (0..16).map(|pages: u64| pages * 4096) {
        assert!(fs::write(shell.path("s/filler"), vec![1; 17 << 20]).is_err());
        let filler = fs::File::options()
            .write(true)
            .open(shell.path("s/filler"))
            .unwrap();
        filler
            .set_len(filler.metadata().unwrap().len() - room)
            .unwrap();
        let output = shell
            .command(&["import", "a.nt", "b.nt", "--store", "s"])
            .output()
            .unwrap();
        outcomes.push(output.status.success());
        if output.status.success() {
            break;
        }
        assert_has(&String::from_utf8_lossy(&output.stderr), "cannot write");
        assert_eq!([marks(&shell), history(&shell, "s")], ["old,3000", "a1 b1"]);
        assert_eq!(files(&shell.path("s/revisions")).len(), 2);
    }
    assert!(matches!(outcomes[..], [false, .., true]), "{outcomes:?}");
    assert_eq!(marks(&shell), "new,3000");

    assert!(disk.mount("remount,ro"));
    assert_eq!(marks(&shell), "new,3000");
    shell.sh(2, "remove a --store s");
    shell.sh(0, "backup --store s copy");
    assert_eq!(history(&shell, "copy"), "a1 a2 b1 b2");
}

#[test]
fn imports_at_once_all_land() {
    let shell = Shell::new();
    put_marked(&shell, "a.nt", 2000, "x");
    put_marked(&shell, "b.nt", 3000, "y");
    put_marked(&shell, "c.nt", 10, "z");
    // The first fails, and tries to take the new folder away from the others.
    let lines = ["c.nt c.nt", "a.nt --source a", "b.nt --source a", "c.nt"];
    let children = lines.map(|line| start(&shell, &format!("import {line} --store s")));
    assert_eq!(
        children.map(|mut child| child.wait().unwrap().code().unwrap()),
        [2, 0, 0, 0]
    );
    assert_eq!(history(&shell, "s"), "a1 a2 c1");
    let last = "SELECT ?f { ?r sb:revisionNumber 2 ; prov:wasDerivedFrom/sb:fileName ?f }";
    let is_a_last = ask(&shell, "s", last) == "a.nt";
    assert_eq!(
        marks(&shell),
        if is_a_last {
            "x,2000 z,10"
        } else {
            "y,3000 z,10"
        }
    );
}

#[test]
fn backups_and_queries_are_whole_beside_imports_and_prunes() {
    let shell = Shell::new();
    put_both(&shell, "first");
    shell.sh(0, IMPORT_BOTH);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for round in 0..8 {
                put_both(&shell, &format!("m{round}"));
                shell.sh(0, IMPORT_BOTH);
                shell.sh(0, "prune --store s --keep 1");
            }
        });
        while !writer.is_finished() {
            shell.sh(0, "backup --store s copy");
            for answer in [ask(&shell, "copy", MARKS), marks(&shell)] {
                assert!(
                    answer.ends_with(",3000") && !answer.contains(' '),
                    "{answer}"
                );
            }
            fs::remove_dir_all(shell.path("copy")).unwrap();
        }
    });
}

#[test]
fn a_damaged_revision_file_is_named_and_never_half_read() {
    let shell = Shell::new();
    import(&shell, "a", 2000, "x");
    let file = files(&shell.path("s/revisions")).remove(0);
    let mut bytes = fs::read(&file).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(&file, bytes).unwrap();
    // A current index on disk would answer without the file.
    _ = fs::remove_dir_all(shell.path("s/index"));
    for command in [
        "query ASK{}",
        "export --source a -o - --to ntriples",
        "backup copy",
    ] {
        let done = shell.sh(2, &format!("{command} --store s"));
        assert_has(&done.err, file.file_name().unwrap().to_str().unwrap());
        assert_eq!(done.out, "");
    }
    assert!(!shell.path("copy").exists());
    import(&shell, "a", 2000, "x");
    assert_eq!(marks(&shell), "x,2000");
}

#[test]
fn a_newer_format_or_a_lost_catalogue_is_refused_and_left_alone() {
    let shell = Shell::new();
    import(&shell, "a", 1, "x");
    let newer = edit(
        &shell.get("s/catalogue.json"),
        "\"version\":1",
        "\"version\":2",
    );
    shell.put("s/catalogue.json", &newer);
    for command in [
        "query ASK{}",
        "sources",
        "import a.nt",
        "remove a",
        "prune --keep 1",
        "backup copy",
    ] {
        let message = shell.sh(2, &format!("{command} --store s")).err;
        assert_has(&message, "format version 2");
        assert_has(&message, "newer release");
    }
    assert_eq!(shell.get("s/catalogue.json"), newer);
    fs::remove_file(shell.path("s/catalogue.json")).unwrap();
    assert_has(&shell.sh(2, "import a.nt --store s").err, "not a store");
    assert_eq!(files(&shell.path("s/revisions")).len(), 1);
}
