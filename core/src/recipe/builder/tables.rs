//! The top, the channels and the layers of a recipe, handled alike as tables with ids.

use super::given::Given;
use crate::error::{Error, Result, quoted};
use crate::recipe::Settings;
use crate::recipe::parse::places::Table;

impl Table {
    /// The name of this table: what `--set` takes before a key.
    pub fn id(&self) -> String {
        match self {
            Self::Top => String::new(),
            Self::Channel(channel) => format!("channel.{channel}"),
            Self::Layer(name) => format!("layer.{name}"),
        }
    }
}

impl Given {
    /// The top, the channels and the layers.
    pub fn tables(&self) -> impl Iterator<Item = (Table, &Settings)> {
        [(Table::Top, &self.top)].into_iter().chain(self.parts())
    }

    /// The table with this [id](Table::id).
    pub fn table(&self, id: &str) -> Result<(Table, &Settings)> {
        let found = self.tables().find(|(table, _)| table.id() == id);
        found.ok_or_else(|| Error::unreadable(format!("the recipe has no table {}", quoted(id))))
    }

    /// The layers that reach what is baked.
    pub fn used_layers(&self) -> Vec<&str> {
        let (mut used, mut unread): (Vec<&str>, Vec<&Settings>) = (Vec::new(), vec![&self.top]);
        unread.extend(self.channels.iter().flatten());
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

    /// Gives a table these settings, or removes it.
    pub fn replace(&mut self, table: Table, settings: Option<Settings>) {
        match (table, settings) {
            (Table::Top, settings) => self.top = settings.unwrap_or_default(),
            (Table::Channel(channel), settings) => self.channels[channel as usize] = settings,
            (Table::Layer(name), Some(settings)) => drop(self.layers.insert(name, settings)),
            (Table::Layer(name), None) => drop(self.layers.remove(&name)),
        }
    }
}
