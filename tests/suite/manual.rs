//! The README, the architecture note and the help texts say what happens.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const README: &str = include_str!("../../README.md");
const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// Runs the page's commands, but for the server, which does not end.
fn run_commands(shell: &Shell, page: &str) -> usize {
    let lines = blocks(page, "sh")
        .into_iter()
        .flat_map(str::lines)
        .filter_map(|line| line.strip_prefix("stepbridge "));
    let commands = lines
        .map(|line| line.split(" #").next().unwrap().trim())
        .filter(|line| !line.starts_with("serve"));
    commands.inspect(|command| _ = shell.sh(0, command)).count()
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
fn the_readme_s_commands_work_and_give_what_it_shows() {
    let shell = Shell::new();
    shell.put("examples/plant.stp", fs::read(EXAMPLE).unwrap());
    assert!(run_commands(&shell, README) >= 5);
    let first = blocks(README, "sh")[0]
        .trim()
        .strip_prefix("cargo run --release -- ")
        .unwrap();
    assert_eq!(
        shell.sh(0, &format!("{first} --format table")).out,
        blocks(README, "text")[0]
    );
}

#[test]
fn a_module_is_added_as_the_architecture_note_says() {
    let shell = Shell::new();
    let record = blocks(ARCHITECTURE, "text")[1];
    shell
        .put("rules/support.toml", blocks(ARCHITECTURE, "toml")[0])
        .put(
            "plant.stp",
            plus(&fs::read_to_string(EXAMPLE).unwrap(), record),
        );
    assert_eq!(run_commands(&shell, ARCHITECTURE), 3);
    assert_has(&shell.get("plant.ttl"), "ex:supports item:T_27:1");
    assert_has(
        &shell.get("back.stp"),
        "'SUPPORT_OF_INDIVIDUAL_PRODUCT_MIM'",
    );
    assert_eq!(
        shell
            .sh(0, "convert back.stp -o - --source plant --mappings rules")
            .out,
        shell.get("plant.ttl")
    );
    assert_has(
        &shell.sh(0, "convert back.stp -o -").err,
        "1 SUPPORT_OF_INDIVIDUAL_PRODUCT",
    );
}

#[test]
fn imports_point_the_way_that_the_architecture_note_says() {
    let rows = ARCHITECTURE
        .lines()
        .skip_while(|line| !line.starts_with("| Modules"))
        .take_while(|line| !line.is_empty());
    let order: Vec<&str> = rows
        .flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2))
        .collect();
    let source = Path::new(ROOT).join("src");
    for path in files(&source).iter().filter(|path| {
        !path
            .strip_prefix(&source)
            .unwrap()
            .to_str()
            .unwrap()
            .contains("test")
    }) {
        let module = path
            .strip_prefix(&source)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        if matches!(module, "lib" | "main") {
            continue;
        }
        let later = &order[order
            .iter()
            .position(|known| *known == module)
            .unwrap_or_else(|| panic!("{module} is not in the note"))
            + 1..];
        let text = fs::read_to_string(path).unwrap();
        for import in text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .split("crate::")
            .skip(1)
        {
            let names = import.strip_prefix('{').map_or(
                import
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .next(),
                |list| list.split('}').next(),
            );
            assert!(
                names
                    .unwrap()
                    .split(',')
                    .all(|name| !later.contains(&name.trim())),
                "{path:?} imports {names:?}"
            );
        }
    }
}

#[test]
fn every_page_is_listed_and_every_link_leads_somewhere() {
    let pages: Vec<_> = files(&Path::new(ROOT).join("docs"))
        .into_iter()
        .filter(|path| path.extension().unwrap() == "md")
        .collect();
    for page in &pages {
        assert_has(
            README,
            &format!("(docs/{})", page.file_name().unwrap().to_str().unwrap()),
        );
    }
    for page in pages.iter().chain([&Path::new(ROOT).join("README.md")]) {
        let text = fs::read_to_string(page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap());
        links.filter(|link| !link.contains("://")).for_each(|link| {
            assert!(
                page.parent().unwrap().join(link).exists(),
                "{page:?}: {link}"
            )
        });
    }
}

#[test]
fn every_command_has_an_example_and_completes() {
    let shell = Shell::new();
    let (help, script) = (
        shell.sh(0, "--help").out,
        shell.sh(0, "completions bash").out,
    );
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"convert"));
    for command in commands {
        assert_has(
            shell
                .sh(0, &format!("{command} --help"))
                .out
                .split("Example")
                .nth(1)
                .unwrap_or(command),
            &format!("stepbridge {command} "),
        );
        assert_has(&script, &format!("stepbridge,{command})"));
    }
    let reply = std::process::Command::new("bash").args(["-c", &format!("{script}\nCOMP_WORDS=(stepbridge val); COMP_CWORD=1; _stepbridge stepbridge val stepbridge; echo $COMPREPLY")]).output();
    assert_eq!(reply.unwrap().stdout, b"validate\n");
}
