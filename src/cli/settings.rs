//! The noise flags, which are generated from the library's list of settings.

use std::ffi::{OsStr, OsString};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use noisebake::{BakedFile, Format, Key, Preset, Recipe, RecipeBuilder};

use super::args::Noise;
use super::console::{Failure, Outcome};

/// The noise flags that were given, as typed.
pub(crate) struct Settings {
    flags: Vec<(&'static Key, OsString)>,
    /// The values of `--set`, each as a name and a value.
    overrides: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=');
    parts
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("write LAYER.KEY=VALUE or PARAMETER=VALUE, such as peaks.octaves=5 or sea=0.3")
}

/// A value parser that returns the value unchanged, since the library parses it. It exists to give a key's
/// choices to `--help` and to shell completions.
#[derive(Clone)]
struct AsTyped(&'static Key);

impl TypedValueParser for AsTyped {
    type Value = OsString;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<OsString, clap::Error> {
        Ok(value.to_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = self.0.choices();
        (!choices.is_empty()).then(|| {
            Box::new(choices.iter().map(PossibleValue::new))
                as Box<dyn Iterator<Item = PossibleValue>>
        })
    }
}

impl Args for Settings {
    fn augment_args(command: Command) -> Command {
        let set = Arg::new("set")
            .long("set")
            .value_name("LAYER.KEY=VALUE")
            .help("Change one setting of a layer or of a channel, as in peaks.octaves=5, or a parameter, as in sea=0.2. It adds a layer or a parameter that the formula uses")
            .help_heading("Layers and formulas")
            .action(ArgAction::Append)
            .value_parser(assignment);
        let command = command.args(Key::all().iter().map(|key| {
            let flag = Arg::new(key.name())
                .long(key.name())
                .help(key.help())
                .help_heading(key.group())
                .value_parser(AsTyped(key));
            match key.placeholder() {
                Some(placeholder) => {
                    flag.value_name(placeholder).allow_hyphen_values(key.may_begin_with_minus())
                }
                // `--invert=false` switches off what a recipe has switched on.
                None => flag
                    .value_name("false")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("true")
                    .hide_possible_values(true),
            }
        }));
        command.arg(set)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Settings {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flag =
            |key: &'static Key| Some((key, matches.get_one::<OsString>(key.name())?.clone()));
        Ok(Self {
            flags: Key::all().iter().filter_map(flag).collect(),
            overrides: matches.get_many("set").into_iter().flatten().cloned().collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|settings| *self = settings)
    }
}

impl Settings {
    pub(crate) fn is_empty(&self) -> bool {
        self.flags.is_empty() && self.overrides.is_empty()
    }

    /// Whether any noise flag other than `flag` was given, including `--set`.
    pub(crate) fn has_more_than(&self, flag: &str) -> bool {
        self.flags.iter().any(|(key, _)| key.name() != flag) || !self.overrides.is_empty()
    }
}

impl Noise {
    /// Builds the recipe: the recipe file, the preset or the defaults, with the flags applied on top.
    /// `format` is the format that the bake will be saved in, if it is saved.
    pub(crate) fn resolve(&self, format: Option<Format>) -> Outcome<Recipe> {
        if let Some(path) = self.recipe.as_ref().filter(|path| !path.exists())
            && let Ok(preset) = path.to_string_lossy().parse::<Preset>()
        {
            return Err(Failure::bad_input(format!(
                "{preset} is not a file; for the preset, write --preset {preset}"
            )));
        }
        let base = match (&self.recipe, self.preset) {
            (Some(path), _) => match BakedFile::detect(path)?.zip(format) {
                Some((baked, format)) => baked.rebake_as(format),
                None => RecipeBuilder::open(path)?,
            },
            (None, Some(preset)) => preset.builder()?,
            (None, None) => Recipe::builder(),
        };
        let set =
            |builder: RecipeBuilder, (key, value): &(&Key, OsString)| builder.set_flag(key, value);
        let Settings { flags, overrides } = &self.settings;
        let flagged = flags.iter().try_fold(base, set)?;
        Ok(overrides
            .iter()
            .try_fold(flagged, |builder, (name, value)| builder.set_flag_in(name, value))?
            .build()?)
    }
}
