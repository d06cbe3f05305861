//! What the user has said, as against what is left to defaults.

use super::Scenario;
use crate::topology::Topology;
use toml::Value;

#[derive(Clone, Debug)]
pub struct Given {
    /// Such as `mac.slots`. All tables of an array count as one.
    pub key: String,
    /// The flag, or the key with its file and line.
    pub spelling: String,
}

#[doc(hidden)]
impl Scenario {
    /// The keys that setters have set, and then those of the file.
    pub fn given(&self) -> Vec<Given> {
        let figures = [
            ("radio.pulse_error", self.radio_figures.pulse_error.is_some()),
            ("radio.clock_tolerance", self.radio_figures.clock_tolerance.is_some()),
            ("radio.holdover", self.radio_figures.holdover.is_some()),
        ];
        let figures = figures.into_iter().filter_map(|(key, given)| given.then_some(key));
        let flag = |key: &str| {
            let name = key.strip_suffix(".profile").unwrap_or(key).rsplit('.').next();
            Given {
                key: key.into(),
                spelling: format!("--{}", name.unwrap_or(key).replace('_', "-")),
            }
        };
        let mut given: Vec<Given> =
            self.overridden.iter().copied().chain(figures).map(flag).collect();
        for (key, place) in keys_of(self.text()) {
            if key != "format" && given.iter().all(|known| known.key != key) {
                let found = self.source.error_at(&place, "");
                let at = found.file().zip(found.line());
                let at = at
                    .map_or(String::new(), |(file, line)| format!(" ({}:{line})", file.display()));
                given.push(Given { spelling: format!("{key}{at}"), key });
            }
        }
        given
    }

    pub fn has_random_topology(&self) -> bool {
        Topology::is_random(&self.topology_spec())
    }
}

/// Each key without the index of its table, and with it.
fn keys_of(text: &str) -> Vec<(String, String)> {
    let mut keys = Vec::new();
    for (name, value) in text.parse::<toml::Table>().unwrap_or_default() {
        let mut add = |place: &str, table: &Value| {
            let inside = table.as_table().into_iter().flat_map(toml::Table::keys);
            keys.extend(inside.map(|key| (format!("{name}.{key}"), format!("{place}.{key}"))));
        };
        match &value {
            Value::Table(_) => add(&name, &value),
            Value::Array(tables) => {
                (0..).zip(tables).for_each(|(index, table)| add(&format!("{name}.{index}"), table))
            }
            _ => keys.push((name.clone(), name)),
        }
    }
    keys
}
