//! What the program says of itself.

use super::folder::{Folder, assert_has};

fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.prints("--help");
    let lines =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    lines
        .map(|line| line.split_whitespace().next().unwrap().to_owned())
        .filter(|name| name != "help")
        .collect()
}

#[test]
fn every_command_s_help_has_an_example() {
    let folder = Folder::new();
    assert!(commands(&folder).contains(&"resume".to_owned()));
    for command in commands(&folder) {
        assert_has(
            &folder.prints(&format!("{command} --help")),
            &[&format!("Examples:\n  warpline {command}")],
        );
    }
}

#[test]
fn the_version_is_the_package_s() {
    assert_eq!(Folder::new().prints("--version"), format!("warpline {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn each_shell_s_completions_have_the_commands_and_their_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(&folder.prints(&format!("completions {shell}")), &["resume", "checkpoint-every"]);
    }
    folder.refuses("completions dos", &["bash"]);
}
