//! `fault`.

use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{ActiveFault, Fault, FaultDescription, FaultLimits};
use clap::Subcommand;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::output::{Output, line, remark};

#[derive(Subcommand)]
pub enum Command {
    /// Switch a fault on, until it is cleared or the server stops
    Add {
        #[arg(value_parser = names(), ignore_case = true)]
        name: Fault,
        /// End it after it has struck this many requests
        #[arg(long, value_name = "N")]
        times: Option<u32>,
        /// Strike this client alone
        #[arg(long, value_name = "ID")]
        client: Option<String>,
        /// For token-slow and jwks-slow [default: 5s]
        #[arg(long, value_name = "SPAN")]
        delay: Option<String>,
    },
    /// List the active faults, each with what a correct client does about it
    List {
        /// List every fault that there is
        #[arg(long)]
        all: bool,
    },
    /// Switch one fault off, or all
    Clear { name: Option<Fault> },
}

fn names() -> impl TypedValueParser<Value = Fault> {
    let described = |fault: &Fault| PossibleValue::new(fault.as_str()).help(fault.effect());
    PossibleValuesParser::new(Fault::ALL.iter().map(described)).try_map(|name| name.parse())
}

fn describe(heading: &str, fault: &FaultDescription) {
    line(heading);
    line(format!("  {}", fault.effect));
    line(format!("  A correct client: {}", fault.correct_client));
}

fn describe_active(fault: &ActiveFault) {
    let limits = [
        Some(format!("for {}", fault.client_id.as_deref().unwrap_or("every client"))),
        fault.delay_seconds.map(|seconds| format!("by {seconds}s")),
        Some(fault.remaining.map_or("until cleared".into(), |times| format!("{times} to go"))),
        (fault.struck > 0).then(|| format!("{} so far", fault.struck)),
    ];
    let limits = anteroom_core::text::join(limits.into_iter().flatten(), ", ");
    describe(&format!("{}: active {limits}", fault.name()), &fault.description);
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::Add { name, times, client, delay } => {
                let limits = FaultLimits { times, client_id: client, delay };
                out.show(&admin.add_fault(name, limits).await?, describe_active);
            }
            Self::List { all: true } => out.show(&admin.describe_faults().await?, |faults| {
                faults.iter().for_each(|fault| describe(fault.name.as_str(), fault));
            }),
            Self::List { all: false } => out.show(&admin.list_faults().await?, |faults| {
                faults.iter().for_each(describe_active);
                if faults.is_empty() {
                    remark("No fault is active. `anteroom fault list --all` describes them.");
                }
            }),
            Self::Clear { name } => {
                out.done(format!("Faults cleared: {}.", admin.clear_faults(name).await?));
            }
        }
        Ok(())
    }
}
