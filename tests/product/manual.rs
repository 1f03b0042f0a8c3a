//! The manual keeps up with the program. `.ci/manual` runs its commands.

/// The words between backticks in the first column of a page's tables.
fn first_column(page: &str) -> Vec<&str> {
    let cells = page.lines().filter_map(|line| line.strip_prefix('|')?.split('|').next());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

#[test]
fn the_manual_has_a_row_for_every_setting_and_format() {
    let flags = first_column(include_str!("../../docs/command-line.md"));
    for name in noisebake::Key::all().iter().map(noisebake::Key::name).chain(["set"]) {
        assert!(flags.contains(&format!("--{name}").as_str()), "{name}");
    }
    let formats = first_column(include_str!("../../docs/formats.md"));
    for format in noisebake::Format::ALL {
        assert!(formats.contains(&format!(".{format}").as_str()), "{format}");
    }
}
