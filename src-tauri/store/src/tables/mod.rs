//! The queries, with the types that they take and return: a file for each table or two.

mod audit;
mod client_list;
mod client_record;
mod clients;
mod consents;
mod documents;
mod events;
mod flows;
mod gateways;
mod grants;
mod initial_tokens;
mod issuers;
mod keys;
mod pins;
mod policy;
mod users;

pub use audit::{Actor, AuditAction, AuditEntry, AuditQuery, Author, Frontend};
pub use client_list::{ClientQuery, ClientSort, Selection, SelectionPreview};
pub use client_record::{ClientRecord, ClientRow};
pub use clients::ClientCounts;
pub use consents::Consent;
pub use documents::{DocumentRow, LocalDocument, Sighting, Snapshot};
pub use events::{Endpoint, Event, EventQuery, Outcome, RequestRecord, ResponseRecord};
pub use flows::{AwaitedStep, Flow, FlowQuery};
pub use grants::{Code, CodeRequest, Grant, GrantQuery, GrantRow, RefreshChain};
pub use initial_tokens::InitialToken;
pub use issuers::IssuerRecord;
pub use keys::{KeyRecord, SigningKey};
pub use pins::PinRecord;
pub use users::{Session, User, UserRecord};
