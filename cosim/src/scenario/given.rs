//! What the user has said, as against what is left to defaults.

use super::Scenario;
use crate::world::topology::Topology;
use toml::Value;

#[derive(Clone, Debug)]
pub struct Given {
    /// Such as `mac.slots`. All tables of an array count as one.
    key: String,
    /// With the index of its table. `None` if a flag gave it.
    in_the_file: Option<String>,
}

impl Given {
    /// Whether it is this key, or lies in this table. All keys lie in the table with no name.
    pub fn is_under(&self, table: &str) -> bool {
        let rest = self.key.strip_prefix(table);
        table.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

#[doc(hidden)]
impl Scenario {
    /// The keys that setters have set, and then those of the file.
    pub fn given(&self) -> Vec<Given> {
        let figures = [
            ("radio.pulse_error", self.radio_figures.pulse_error.is_some()),
            ("radio.clock_tolerance", self.radio_figures.clock_tolerance.is_some()),
            ("radio.holdover", self.radio_figures.holdover.is_some()),
            ("radio.frequency", self.radio_figures.frequency.is_some()),
            ("radio.power", self.radio_figures.power.is_some()),
            ("radio.threshold", self.radio_figures.threshold.is_some()),
            ("radio.threshold_rule", self.radio_figures.threshold_rule.is_some()),
        ];
        let figures = figures.into_iter().filter_map(|(key, given)| given.then_some(key));
        let flags = self.overridden.iter().copied().chain(figures);
        let mut given =
            Vec::from_iter(flags.map(|key| Given { key: key.into(), in_the_file: None }));
        for (name, value) in self.text().parse::<toml::Table>().unwrap_or_default() {
            add_keys(name.clone(), name, &value, &mut given);
        }
        given.retain(|given| given.key != "format");
        given
    }

    /// The flag, or the key with its file and line.
    pub fn spelling(&self, Given { key, in_the_file }: &Given) -> String {
        let Some(place) = in_the_file else {
            let name = key.strip_suffix(".profile").unwrap_or(key).rsplit('.').next();
            return format!("--{}", name.unwrap_or(key).replace('_', "-"));
        };
        let found = self.source.error_at(place, "");
        match found.file().zip(found.line()) {
            Some((file, line)) => format!("{key} ({}:{line})", file.display()),
            None => key.clone(),
        }
    }

    pub fn has_random_topology(&self) -> bool {
        Topology::is_random(&self.topology_spec())
    }
}

fn add_keys(key: String, place: String, value: &Value, given: &mut Vec<Given>) {
    match value {
        Value::Table(table) => table.iter().for_each(|(name, value)| {
            add_keys(format!("{key}.{name}"), format!("{place}.{name}"), value, given)
        }),
        Value::Array(tables) if tables.iter().all(Value::is_table) => {
            (0..).zip(tables).for_each(|(index, table)| {
                add_keys(key.clone(), format!("{place}.{index}"), table, given)
            })
        }
        _ if given.iter().any(|known| known.key == key) => {}
        _ => given.push(Given { key, in_the_file: Some(place) }),
    }
}
