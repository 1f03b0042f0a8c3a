//! The manual keeps up with the program. `.ci/manual` runs its commands.

#[test]
fn the_manual_mentions_every_setting_and_format() {
    let settings = include_str!("../../docs/command-line.md");
    for key in noisebake::Key::all() {
        assert!(settings.contains(&format!("`--{}", key.name())), "{}", key.name());
    }
    assert!(settings.contains("`--set"));
    for format in noisebake::Format::ALL {
        assert!(
            include_str!("../../docs/formats.md").contains(&format!("`.{format}`")),
            "{format}"
        );
    }
}
