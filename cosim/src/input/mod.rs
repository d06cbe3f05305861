//! What every reader of users' files shares.

pub(crate) mod open;
pub(crate) mod text;
pub(crate) mod toml_file;
pub(crate) mod units;

/// A user's text, made short and harmless enough for a one-line message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::new();
    for letter in text.chars().take(LONGEST) {
        if letter.is_control() {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    let cut = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{shown}{cut}`")
}

/// The candidates, most like `wrong` first.
pub(crate) fn by_likeness<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let wrong: String = wrong.to_lowercase().chars().take(200).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&wrong, &name.to_lowercase());
    let mut ranked: Vec<_> = candidates.into_iter().map(|name| (likeness(name), name)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, name)| name).collect()
}

/// "; the nearest is `name`", or nothing if there are no candidates.
pub(crate) fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let best = by_likeness(wrong, candidates).into_iter().next();
    best.map_or(String::new(), |name| format!("; the nearest is {}", quoted(name)))
}
