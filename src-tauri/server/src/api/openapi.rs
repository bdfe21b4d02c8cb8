//! The admin interface as an OpenAPI 3.1 document.

use anteroom_store::Error;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::arguments;
use crate::types::*;

const INTRODUCTION: &str = "Everything that an operator of Anteroom can do. Each operation is a POST \
    of a JSON object to the console's address, with the token from that address as a bearer token. \
    Later versions add operations, members and enum values, so ignore those that you do not know.";

/// Each status of a failure, with the error codes that get it.
const FAILURES: [(&str, &str); 8] = [
    ("400", "`invalid` or `bad_setting`: the arguments break a rule."),
    ("401", "`unauthorized`: the admin token is missing or wrong."),
    ("403", "`unauthorized`: the `Host` is not loopback, or the `Origin` is another site."),
    ("404", "`not_found`: something that the arguments name does not exist."),
    ("409", "`conflict`, `port_taken` or `folder_in_use`: not possible in the present state."),
    ("413", "`invalid`: the arguments are larger than 2 MiB."),
    ("500", "`storage` or `internal`: a file cannot be used, or the server failed."),
    ("503", "`keychain` or `unavailable`: worth trying again."),
];

/// A member with a default is optional in a request, yet always present in a response.
struct Schemas {
    requests: SchemaGenerator,
    responses: SchemaGenerator,
}

impl Schemas {
    fn new() -> Self {
        let settings = SchemaSettings::draft2020_12()
            .with(|settings| settings.definitions_path = "/components/schemas".into());
        Self {
            requests: settings.clone().for_deserialize().into_generator(),
            responses: settings.for_serialize().into_generator(),
        }
    }

    fn response<T: JsonSchema>(&mut self, description: &str) -> Value {
        let schema = self.responses.subschema_for::<T>();
        json!({ "description": description, "content": { "application/json": { "schema": schema } } })
    }

    fn operation<A: JsonSchema, R: JsonSchema>(
        &mut self,
        name: &str,
        summary: &str,
        is_read_only: bool,
    ) -> Value {
        let mut responses = json!({ "200": self.response::<R>("The result.") });
        for (status, _) in FAILURES {
            responses[status] = json!({ "$ref": format!("#/components/responses/{status}") });
        }
        let arguments = A::json_schema(&mut self.requests);
        json!({
            "operationId": name,
            "summary": summary.trim(),
            "x-read-only": is_read_only,
            "requestBody": {
                "required": arguments.get("required").is_some(),
                "content": { "application/json": { "schema": arguments } },
            },
            "responses": responses,
        })
    }

    /// A type that goes both ways gets its request's schema, which every response fits too.
    fn into_definitions(mut self) -> Map<String, Value> {
        let mut definitions = self.responses.take_definitions(true);
        definitions.extend(self.requests.take_definitions(true));
        definitions.sort_keys();
        definitions
    }
}

/// What `GET /api/openapi.json` answers.
pub fn document() -> Value {
    let (mut schemas, mut paths) = (Schemas::new(), Map::new());
    macro_rules! describe {
        ($($(#[doc = $doc:literal])+ $name:ident $arguments:tt -> $result:ty $(, reads $topics:tt)?;)+) => {$(
            let is_read_only = !stringify!($($topics)?).is_empty();
            let operation = schemas.operation::<arguments::$name, $result>(stringify!($name), concat!($($doc),+), is_read_only);
            paths.insert(concat!("/api/", stringify!($name)).into(), json!({ "post": operation }));
        )+};
    }
    super::operations::operations!(describe);

    let failures: Map<_, _> = FAILURES
        .into_iter()
        .map(|(status, meaning)| (status.into(), schemas.response::<Error>(meaning)))
        .collect();
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Anteroom's admin API",
            "version": env!("CARGO_PKG_VERSION"),
            "description": INTRODUCTION,
            "license": { "name": "MIT", "identifier": "MIT" },
        },
        "servers": [{ "url": "/" }],
        "security": [{ "adminToken": [] }],
        "paths": paths,
        "components": {
            "securitySchemes": { "adminToken": { "type": "http", "scheme": "bearer" } },
            "responses": failures,
            "schemas": schemas.into_definitions(),
        },
    })
}
