//! The TypeScript face of the admin interface.

use std::any::TypeId;
use std::collections::{BTreeMap, HashSet};

use anteroom_core::client::ClientKind;
use anteroom_core::scope::default_tiers;
use anteroom_store::Error;
use anteroom_store::db::Topic;
use serde_json::{Value, json};
use ts_rs::{Config, TS, TypeVisitor};

use crate::types::*;

struct Declarations {
    config: Config,
    seen: HashSet<TypeId>,
    by_name: BTreeMap<String, String>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if !self.seen.insert(TypeId::of::<T>()) {
            return;
        }
        if T::output_path().is_some() {
            let docs = T::docs().unwrap_or_default();
            let declaration = format!("{docs}export {}\n", T::decl(&self.config));
            self.by_name.insert(T::ident(&self.config), declaration);
        }
        T::visit_generics(self);
        T::visit_dependencies(self);
    }
}

impl Declarations {
    fn name<T: TS + 'static>(&mut self) -> String {
        self.visit::<T>();
        T::name(&self.config)
    }
}

/// The contents of `ui/src/api/bindings.ts`.
pub fn typescript() -> String {
    let config = Config::new().with_large_int("number");
    let mut types = Declarations { config, seen: HashSet::new(), by_name: BTreeMap::new() };
    types.visit::<Error>();
    types.visit::<Topic>();
    types.visit::<anteroom_store::tables::AuditAction>();

    macro_rules! members {
        ($($(#[doc = $doc:literal])* $name:ident($($arg:ident: $type:ty),*) -> $result:ty $(, reads [$($topic:ident),*])?;)+) => {
            [$({
                let args: Vec<String> = vec![$(format!("{}: {}", stringify!($arg), types.name::<$type>())),*];
                let args = if args.is_empty() { "Record<string, never>".into() } else { format!("{{ {} }}", args.join(", ")) };
                let docs = concat!($("  /**", $doc, " */\n"),*);
                let (name, result) = (stringify!($name), types.name::<$result>());
                let topics: &[&[Topic]] = &[$(&[$(Topic::$topic),*])?];
                let reading = topics.iter().map(|topics| format!("  {name}: {},\n", json!(topics)));
                (format!("{docs}  {name}: {{ args: {args}, result: {result} }};\n"), reading.collect::<String>())
            }),+]
        };
    }
    let (operations, topics): (String, String) =
        super::operations::operations!(members).into_iter().unzip();
    let declarations = types.by_name.into_values().collect::<Vec<_>>().join("\n");
    let tiers: Value =
        ClientKind::ALL.iter().map(|&kind| (kind.as_str(), json!(default_tiers(kind)))).collect();
    format!(
        "// Generated from the Rust types by `./x generate`.\n\n\
         export interface Operations {{\n{operations}}}\n\n\
         /** For each operation that only reads: the changes after which its answer may differ. */\n\
         export const TOPICS = {{\n{topics}}} satisfies Partial<Record<keyof Operations, Topic[]>>;\n\n\
         export type Reading = keyof typeof TOPICS;\n\n\
         /** The tiers that are open to each kind of client while no setting lists its scopes. */\n\
         export const DEFAULT_TIERS: Record<ClientKind, Tier[]> = {tiers};\n\n{declarations}"
    )
}
