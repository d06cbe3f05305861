use crate::exit::{Answer, Status, Stop};
use serde_json::{Value, json};
use sstdma_toolchain::{Tool, ToolError};

/// Say which outside programs are at hand, and how to get the rest
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sstdma doctor")]
pub struct Arguments {
    /// Exit with status 3 if any is missing
    #[arg(long)]
    require_all: bool,
}

pub fn run(arguments: &Arguments) -> Result<Answer, Stop> {
    let width = Tool::ALL.iter().map(|tool| tool.name().len()).max().unwrap_or(0);
    let mut text = String::from("cosim needs no outside program. These add to it:\n\n");
    let mut tools: Vec<Value> = Vec::new();
    for tool in Tool::ALL {
        let name = tool.name();
        let found = tool.find().and_then(|program| Ok((program.version()?, program)));
        let (state, detail) = match &found {
            Ok((version, program)) => ("ok", format!("{}  {version}", program.path().display())),
            Err(ToolError::Missing(_)) => {
                ("missing", format!("for {}. To get it: {}", tool.needed_for, tool.how_to_get))
            }
            Err(error) => ("broken", error.to_string()),
        };
        text += &format!("  {state:<8} {name:<width$}  {}\n", detail.trim_end());
        tools.push(json!({
            "name": name,
            "ok": found.is_ok(),
            "path": found.as_ref().ok().map(|(_, program)| program.path().to_string_lossy()),
            "needed_for": tool.needed_for,
            "how_to_get": tool.how_to_get,
            "variable": tool.variable(),
        }));
    }
    text += "\nA variable such as SSTDMA_IVERILOG names a program that is not on PATH.\n";
    let all = tools.iter().all(|tool| tool["ok"] == true);
    let status = if arguments.require_all && !all { Status::ToolFailed } else { Status::Held };
    Ok(Answer { text, json: json!({ "ok": all, "tools": tools }), status })
}
