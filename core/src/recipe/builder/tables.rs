//! Lets an editor treat a recipe's top level, channels, layers and outputs alike, as tables with ids.

use super::given::Given;
use crate::error::{Error, Result, quoted};
use crate::recipe::Settings;
use crate::recipe::parse::places::Table;

impl Table {
    /// The id of this table, such as `layer.hills`, which is what `--set` takes before a key. The top level's
    /// is empty.
    pub fn id(&self) -> String {
        match self {
            Self::Top => String::new(),
            Self::Channel(channel) => format!("channel.{channel}"),
            Self::Layer(name) => format!("layer.{name}"),
            Self::Output(name) => format!("output.{name}"),
        }
    }
}

impl Given {
    /// Every table with its settings: the top level, then the channels, the layers and the outputs.
    pub fn tables(&self) -> impl Iterator<Item = (Table, &Settings)> {
        [(Table::Top, &self.top)].into_iter().chain(self.parts())
    }

    /// The table with this [id](Table::id).
    pub fn table(&self, id: &str) -> Result<(Table, &Settings)> {
        let found = self.tables().find(|(table, _)| table.id() == id);
        found.ok_or_else(|| Error::unreadable(format!("the recipe has no table {}", quoted(id))))
    }

    /// The names of the layers that the top level, a channel or an output uses, directly or through other layers.
    pub fn used_layers(&self) -> Vec<&str> {
        let (mut used, mut unread): (Vec<&str>, Vec<&Settings>) = (Vec::new(), vec![&self.top]);
        unread.extend(self.channels.iter().flatten());
        unread.extend(self.outputs.iter().map(|(_, own)| own));
        while let Some(reader) = unread.pop() {
            for (name, layer) in &self.layers {
                if !used.contains(&name.as_str())
                    && reader.formulas().any(|formula| formula.mentions(name))
                {
                    used.push(name);
                    unread.push(layer);
                }
            }
        }
        used
    }

    /// Replaces a table's settings, or removes the table if `settings` is `None`.
    pub fn replace(&mut self, table: Table, settings: Option<Settings>) {
        match (table, settings) {
            (Table::Top, settings) => self.top = settings.unwrap_or_default(),
            (Table::Channel(channel), settings) => self.channels[channel as usize] = settings,
            (Table::Layer(name), Some(settings)) => drop(self.layers.insert(name, settings)),
            (Table::Layer(name), None) => drop(self.layers.remove(&name)),
            (Table::Output(name), Some(settings)) => *self.outputs.entry(&name).1 = settings,
            (Table::Output(name), None) => {
                self.outputs.retain(|own| !own.eq_ignore_ascii_case(&name))
            }
        }
    }
}
