use crate::exit::{Answer, Stop};
use clap_complete::Shell;

/// Print a script that completes commands and flags in your shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(sstdma completions bash)")]
pub struct Arguments {
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut command: clap::Command) -> Result<Answer, Stop> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "sstdma", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    Ok(Answer::held(script.clone(), serde_json::json!({ "script": script })))
}
