mod boards;
#[path = "../common/mod.rs"]
mod common;
mod networks;
mod settings;
