//! Runs the commands of docs/tutorial.md, and compares the output that the page shows.

use crate::common::{Shell, assert_has};

#[test]
fn the_tutorial_is_what_happens() {
    let shell = Shell::new();
    for name in ["plant.stp", "register.csv", "pid.xml"] {
        let path = format!("examples/{name}");
        let content = std::fs::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")));
        shell.put(&path, content.unwrap());
    }
    let page = include_str!("../../docs/tutorial.md").replace('\r', "");
    let blocks = page.split("```console\n").skip(1);
    let steps = blocks.flat_map(|it| {
        it.split("```")
            .next()
            .unwrap()
            .split("$ stepbridge ")
            .skip(1)
    });
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap();
        let out = shell.sh(0, command).out;
        let [out, shown] =
            [&*out, shown].map(|it| it.lines().map(str::trim_end).collect::<Vec<_>>());
        assert_eq!(out, shown, "{command}");
    }
    assert_has(&shell.get("handover.stp"), "'FT-103'");
}
